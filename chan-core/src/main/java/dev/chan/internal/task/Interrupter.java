package dev.chan.internal.task;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.chan.internal.time.Alarm;
import dev.chan.internal.time.SystemClock;
import java.util.List;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Sends interrupts so that one which blocks holds up no other. {@code Thread.interrupt()} closes the NIO channel that its
 * target is in, and that can wait for as long as a client does not read.
 *
 * <p>The clock's thread hands them all to a pool. Any other thread sends them itself, and has the pool send the rest if it
 * gets stuck. Only platform threads touch the pool, so it works while goroutines fill every carrier.
 */
final class Interrupter {
    private static final long STALL_NANOS = 20_000_000;

    /** One thread, which is there only while it has work, and more for as long as its queue stands still. */
    private static final class Pool extends ThreadPoolExecutor {
        static final Pool INSTANCE = new Pool();

        // Only the clock's thread uses this.
        private boolean watched;

        Pool() {
            super(1, Integer.MAX_VALUE, 200, MILLISECONDS, new LinkedBlockingQueue<>(), SystemClock::newThread);
            allowCoreThreadTimeOut(true);
        }

        /** On the clock's thread. */
        void send(List<Runnable> requests) {
            requests.forEach(this::execute);
            if (!watched) {
                watch(null);
            }
        }

        private void watch(@Nullable Runnable formerHead) {
            Runnable head = getQueue().peek();
            if (head == null) {
                setCorePoolSize(getActiveCount() + 1);
            } else {
                if (head.equals(formerHead) && getActiveCount() >= getCorePoolSize()) {
                    setCorePoolSize(2 * getActiveCount());
                }
                afterAStall(() -> watch(head));
            }
            watched = head != null;
        }
    }

    private Interrupter() {}

    /**
     * Runs the requests, each of which acts only the first time that it is run.
     *
     * @param simulated whether this is a step of a simulation, in which no other thread may take part
     */
    static void runAll(List<Runnable> requests, boolean simulated) {
        if (requests.isEmpty()) {
            return;
        }
        if (SystemClock.INSTANCE.isAlarmThread()) {
            Pool.INSTANCE.send(requests);
            return;
        }
        var sent = new AtomicInteger();
        Alarm help = null;
        try {
            if (!simulated && requests.size() > 1) {
                help = helpIfStuck(requests, sent, 0);
            }
        } finally {
            for (int i = 0; i < requests.size(); sent.lazySet(++i)) {
                requests.get(i).run();
            }
        }
        if (help != null) {
            SystemClock.INSTANCE.cancel(help);
        }
    }

    private static Alarm helpIfStuck(List<Runnable> requests, AtomicInteger sent, int sentBefore) {
        return afterAStall(() -> {
            int now = sent.get();
            if (now == sentBefore) {
                Pool.INSTANCE.send(requests.subList(now, requests.size()));
            } else if (now < requests.size()) {
                helpIfStuck(requests, sent, now);
            }
        });
    }

    private static Alarm afterAStall(Runnable action) {
        var alarm = new Alarm(SystemClock.nanos() + STALL_NANOS) {
            @Override
            public void fire() {
                action.run();
            }
        };
        SystemClock.INSTANCE.set(alarm);
        return alarm;
    }
}
