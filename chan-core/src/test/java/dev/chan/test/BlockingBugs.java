package dev.chan.test;

import static dev.chan.Select.choose;
import static dev.chan.Select.tryChoose;
import static java.time.Duration.ofSeconds;

import dev.chan.Chan;
import dev.chan.Choice;
import dev.chan.Time;
import dev.chan.Timer;
import dev.chan.task.Context;
import dev.chan.task.DeadlockException;
import dev.chan.task.Go;
import dev.chan.task.GoroutineLeakException;
import dev.chan.task.WaitGroup;
import java.util.List;
import java.util.concurrent.locks.ReentrantLock;

/** Deadlocks and leaks. */
final class BlockingBugs {
    private static final Class<DeadlockException> DEADLOCK = DeadlockException.class;
    private static final Class<GoroutineLeakException> LEAK = GoroutineLeakException.class;

    static final List<Bug> ALL = List.of(
            new Bug("an answer after the timeout", LEAK, BlockingBugs::answerAfterTimeout),
            new Bug("a result after cancellation", LEAK, BlockingBugs::resultAfterCancellation),
            new Bug("a lost wake-up", DEADLOCK, BlockingBugs::lostWakeUp),
            new Bug("semaphores in opposite orders", DEADLOCK, BlockingBugs::oppositeOrders),
            new Bug("a request to a stopped server", LEAK, BlockingBugs::requestToStoppedServer),
            new Bug("only the first error is read", DEADLOCK, BlockingBugs::onlyFirstErrorIsRead),
            new Bug("draining a timer that was read", DEADLOCK, BlockingBugs::drainingAReadTimer),
            new Bug("a queue that its reader feeds", DEADLOCK, BlockingBugs::readerFeedsItsOwnQueue),
            new Bug("a send under a lock", DEADLOCK, BlockingBugs::sendUnderLock),
            new Bug("a send inside a monitor", DEADLOCK, BlockingBugs::sendInsideMonitor));

    private BlockingBugs() {}

    private static void answerAfterTimeout(boolean fixed) throws Exception {
        Simulation.allowDelays();
        Chan<Integer> answer = fixed ? Chan.buffered(1) : Chan.unbuffered();
        Go.go(() -> answer.send(1));
        choose(ofSeconds(1), answer);
    }

    private static void resultAfterCancellation(boolean fixed) throws Exception {
        try (Context context = Context.background().withCancel()) {
            Chan<Integer> results = Chan.unbuffered();
            Go.go(() -> {
                for (int i = 0; i < 3 && !context.isDone(); i++) {
                    choose(results.sending(i), fixed ? context.done() : Chan.never());
                }
            });
            Go.go(context::cancel);
            Choice last;
            do {
                last = choose(results, context.done());
            } while (last.received(results));
        }
    }

    private static void lostWakeUp(boolean fixed) throws Exception {
        Chan<Integer> queue = Chan.unbounded();
        Chan<Boolean> signal = fixed ? Chan.buffered(1) : Chan.unbuffered();
        Go.go(() -> {
            queue.send(1);
            signal.trySend(true);
        });
        while (queue.len() == 0) {
            signal.recv();
        }
    }

    private static void oppositeOrders(boolean fixed) throws Exception {
        Chan<Boolean> one = Chan.buffered(1);
        Chan<Boolean> other = Chan.buffered(1);
        WaitGroup.run(Context.background(), group -> {
            group.go(() -> holdBoth(one, other));
            group.go(() -> holdBoth(fixed ? one : other, fixed ? other : one));
        });
    }

    private static void holdBoth(Chan<Boolean> first, Chan<Boolean> second) throws InterruptedException {
        first.send(true);
        second.send(true);
        second.recv();
        first.recv();
    }

    private static void requestToStoppedServer(boolean fixed) throws Exception {
        Chan<Integer> requests = Chan.unbuffered();
        Chan<Void> stop = Chan.unbuffered();
        Go.go(() -> {
            Choice next;
            do {
                next = choose(requests, stop);
            } while (next.received(requests));
        });
        Go.go(() -> {
            if (!stop.isClosed()) {
                choose(requests.sending(1), fixed ? stop : Chan.never());
            }
        });
        stop.close();
    }

    private static void onlyFirstErrorIsRead(boolean fixed) throws Exception {
        Chan<String> errors = Chan.buffered(fixed ? 3 : 1);
        Chan<Void> givenUp = Chan.unbuffered();
        var workers = new WaitGroup();
        for (int i = 0; i < 3; i++) {
            workers.go(() -> {
                if (!givenUp.isClosed()) {
                    errors.send("failed");
                }
            });
        }
        errors.recv();
        givenUp.close();
        workers.await();
    }

    private static void drainingAReadTimer(boolean fixed) throws Exception {
        Chan<Integer> work = Chan.buffered(1);
        Timer idle = Time.timer(ofSeconds(1));
        Go.go(() -> {
            Time.sleep(ofSeconds(1));
            work.send(1);
        });
        Time.sleep(ofSeconds(1));
        choose(work, idle.chan());
        if (!idle.stop()) {
            if (fixed) {
                tryChoose(idle.chan());
            } else {
                idle.chan().recv();
            }
        }
    }

    /** The producer must get three hundred steps ahead. */
    private static void readerFeedsItsOwnQueue(boolean fixed) throws Exception {
        Chan<Integer> queue = fixed ? Chan.unbounded() : Chan.buffered(300);
        Go.go(() -> {
            for (int i = 0; i <= 300; i++) {
                queue.send(i);
            }
        });
        for (int i = 0; i <= 301; i++) {
            if (queue.recv() == 0) {
                queue.send(-1);
            }
        }
    }

    private static void sendUnderLock(boolean fixed) throws Exception {
        var lock = new ReentrantLock();
        Chan<Integer> updates = fixed ? Chan.buffered(1) : Chan.unbuffered();
        Go.go(() -> {
            lock.lockInterruptibly();
            try {
                updates.send(1);
            } finally {
                lock.unlock();
            }
        });
        lock.lockInterruptibly();
        try {
            updates.len();
        } finally {
            lock.unlock();
        }
        updates.recv();
    }

    private static void sendInsideMonitor(boolean fixed) throws Exception {
        Object monitor = new Object();
        Chan<Integer> updates = fixed ? Chan.buffered(1) : Chan.unbuffered();
        Go.go(() -> {
            synchronized (monitor) {
                updates.send(1);
            }
        });
        synchronized (monitor) {
            updates.len();
        }
        updates.recv();
    }
}
