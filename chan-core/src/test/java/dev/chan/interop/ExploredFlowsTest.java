package dev.chan.interop;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.ChanClosedException;
import dev.chan.Time;
import dev.chan.task.Context;
import dev.chan.test.Simulation;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.Flow;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class ExploredFlowsTest {
    /** Emits inside request, a value a second. */
    private static Flow.Publisher<Integer> cursor(AtomicBoolean cancelled) {
        return subscriber -> subscriber.onSubscribe(new Flow.Subscription() {
            private int next;

            @Override
            public void request(long n) {
                try {
                    for (long i = 0; i < n && !cancelled.get(); i++) {
                        Time.sleep(Duration.ofSeconds(1));
                        subscriber.onNext(next++);
                    }
                } catch (InterruptedException e) {
                    Thread.currentThread().interrupt();
                }
            }

            @Override
            public void cancel() {
                cancelled.set(true);
            }
        });
    }

    @Test
    void valuesEmittedInsideRequestComeAtOnceAndTheContextEndsThem() throws Exception {
        Simulation.explore(100, () -> {
            var cancelled = new AtomicBoolean();
            Instant start = Time.now();
            var values = Flows.fromPublisher(
                    Context.background().withTimeout(Duration.ofMillis(2500)), cursor(cancelled), 64);
            assertEquals(0, values.recv());
            assertEquals(start.plusSeconds(1), Time.now());
            assertEquals(1, values.recv());
            assertInstanceOf(
                    TimeoutException.class,
                    assertThrows(ChanClosedException.class, values::recv).getCause());
            Simulation.settle();
            assertEquals(start.plusMillis(2500), Time.now());
            assertTrue(cancelled.get());
        });
    }

    @Test
    void whatRequestThrowsAfterTheEndIsReported() throws Exception {
        Simulation.explore(30, () -> {
            var thrown = new IllegalStateException("the cursor did not close");
            Chan<Throwable> uncaught = Chan.buffered(1);
            Flow.Publisher<Integer> publisher = subscriber -> subscriber.onSubscribe(new Flow.Subscription() {
                @Override
                public void request(long n) {
                    Thread.currentThread().setUncaughtExceptionHandler((thread, e) -> uncaught.trySend(e));
                    subscriber.onComplete();
                    throw thrown;
                }

                @Override
                public void cancel() {}
            });
            assertNull(Flows.fromPublisher(Context.background(), publisher, 1).recvOrNull());
            assertSame(thrown, uncaught.recv());
        });
    }

    @Test
    void aSubscriberWithNoDemandLearnsOfACloseAtOnce() throws Exception {
        Simulation.explore(50, () -> {
            Chan<Integer> source = Chan.unbuffered();
            Chan<Void> completed = Chan.unbuffered();
            Flows.<Integer>toPublisher(source).subscribe(new Flow.Subscriber<>() {
                @Override
                public void onSubscribe(Flow.Subscription subscription) {}

                @Override
                public void onNext(Integer value) {}

                @Override
                public void onError(Throwable cause) {
                    completed.fail(cause);
                }

                @Override
                public void onComplete() {
                    completed.close();
                }
            });
            Time.sleep(Duration.ofMillis(1234));
            source.close();
            Simulation.settle();
            assertTrue(completed.isClosed());
            assertNull(completed.recvOrNull());
        });
    }
}
