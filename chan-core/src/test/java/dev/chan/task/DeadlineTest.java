package dev.chan.task;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.nio.channels.spi.AbstractInterruptibleChannel;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Deadlines and cancellations get through, in real time, whatever else is stuck. */
@Timeout(120)
class DeadlineTest {
    private static final Duration BRIEFLY = Duration.ofMillis(1);

    private final CompletableFuture<Void> clientsRead = new CompletableFuture<>();
    private final Semaphore writing = new Semaphore(0);
    private final Semaphore closing = new Semaphore(0);
    private final List<FutureTask<Boolean>> requests = new ArrayList<>();

    /** As a stream to a client that does not read: a write blocks, and so does the close that an interrupt makes. */
    private final class SlowClient extends AbstractInterruptibleChannel {
        void write() throws Exception {
            begin();
            writing.release();
            clientsRead.join();
            end(true);
        }

        @Override
        protected void implCloseChannel() {
            closing.release();
            clientsRead.join();
        }
    }

    /** On a platform thread, since before JDK 24 a virtual one would be pinned. */
    private void serveASlowClient(Context ctx, Task beside) throws InterruptedException {
        var request = new FutureTask<>(() -> WaitGroup.call(ctx, group -> {
            group.go(beside);
            new SlowClient().write();
            return true;
        }));
        requests.add(request);
        Thread.ofPlatform().start(request);
        writing.acquire();
    }

    @AfterEach
    void requestsEndAsCancelledOnceTheirClientsRead() {
        clientsRead.complete(null);
        for (FutureTask<Boolean> request : requests) {
            assertInstanceOf(
                    CancellationException.class,
                    assertThrows(ExecutionException.class, request::get).getCause());
        }
    }

    @Test
    void interruptsThatBlockHoldUpNoOtherDeadlineOrInterrupt() throws Exception {
        int clients = 10;
        Context server = Context.background().withTimeout(Duration.ofSeconds(2));
        var stopped = new CountDownLatch(clients);
        for (int i = 0; i < clients; i++) {
            serveASlowClient(server, () -> countDownOnceStopped(stopped));
        }
        closing.acquire(clients);
        stopped.await();

        var late = assertThrows(
                CancellationException.class,
                () -> WaitGroup.run(Context.background().withTimeout(BRIEFLY), group -> Probes.blockForEver()));
        assertInstanceOf(TimeoutException.class, late.getCause());
        assertFalse(Thread.interrupted());
    }

    @Test
    void cancellerThatIsBlockedInAnInterruptHoldsUpNoOther() throws Exception {
        Context server = Context.background();
        var stopped = new CountDownLatch(2);
        serveASlowClient(server, () -> countDownOnceStopped(stopped));
        serveASlowClient(server, () -> countDownOnceStopped(stopped));
        Thread.ofPlatform().start(server::cancel);
        closing.acquire(2);
        stopped.await();
        assertInstanceOf(CancellationException.class, server.cause());
    }

    private static void countDownOnceStopped(CountDownLatch stopped) {
        assertThrows(InterruptedException.class, Probes::blockForEver);
        stopped.countDown();
    }

    @Test
    void goroutinesThatFillEveryCarrierSeeTheirDeadlinesAndTheirInterrupts() throws Exception {
        int goroutines = 4 * Runtime.getRuntime().availableProcessors();
        int rounds = Boolean.getBoolean("chan.long") ? 2_000 : 50;
        var seen = new AtomicInteger();
        WaitGroup.run(Context.background(), all -> {
            for (int i = 0; i < goroutines; i++) {
                all.go(() -> {
                    for (int round = 0; round < rounds; round++) {
                        Context budget = all.context().withTimeout(BRIEFLY);
                        assertThrows(
                                CancellationException.class,
                                () -> WaitGroup.run(budget, group -> {
                                    while (!budget.isDone()
                                            || !Thread.currentThread().isInterrupted()) {
                                        Thread.onSpinWait();
                                    }
                                }));
                        seen.incrementAndGet();
                    }
                });
            }
        });
        assertEquals(goroutines * rounds, seen.get());
    }
}
