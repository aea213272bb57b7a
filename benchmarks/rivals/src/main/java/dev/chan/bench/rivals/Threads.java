package dev.chan.bench.rivals;

import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Virtual threads that can be awaited, once. Jox's own scopes need preview features, and the JDK's executor keeps a set
 * of its threads, so this is the cheapest that a user of its channels could have. A failure ends the process, through
 * the uncaught exception handler.
 */
final class Threads {
    interface Work {
        void run() throws Exception;
    }

    // One is the owner's, until it awaits.
    private final AtomicInteger running = new AtomicInteger(1);
    private final CountDownLatch ended = new CountDownLatch(1);

    static void detach(Work work) {
        Thread.startVirtualThread(() -> run(work));
    }

    void start(Work work) {
        running.incrementAndGet();
        Thread.startVirtualThread(() -> {
            run(work);
            leave();
        });
    }

    void await() throws InterruptedException {
        leave();
        ended.await();
    }

    private void leave() {
        if (running.decrementAndGet() == 0) {
            ended.countDown();
        }
    }

    private static void run(Work work) {
        try {
            work.run();
        } catch (Exception e) {
            throw new IllegalStateException(e);
        }
    }
}
