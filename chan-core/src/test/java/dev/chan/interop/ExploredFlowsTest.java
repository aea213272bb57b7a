package dev.chan.interop;

import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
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
import dev.chan.task.Go;
import dev.chan.test.Simulation;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.Flow;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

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

    /** Drops what has not been requested, and takes its time to note a request. */
    private static final class Hot implements Flow.Subscription {
        Flow.Subscriber<? super Integer> subscriber;
        long demand;

        @Override
        public void request(long n) {
            assertDoesNotThrow(() -> Time.sleep(Duration.ofMillis(100)));
            demand += n;
        }

        @Override
        public void cancel() {}

        void attach(Flow.Subscriber<? super Integer> attached) {
            subscriber = attached;
            attached.onSubscribe(this);
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void theDemandIsThereOnReturnWhicheverThreadCallsOnSubscribe(boolean ownThread) throws Exception {
        Simulation.explore(50, () -> {
            var hot = new Hot();
            Flow.Publisher<Integer> publisher =
                    ownThread ? subscriber -> Go.go(() -> hot.attach(subscriber)) : hot::attach;
            var values = Flows.fromPublisher(Context.background(), publisher, 8);
            assertEquals(8, hot.demand);
            hot.subscriber.onNext(1);
            hot.subscriber.onComplete();
            assertEquals(List.of(1), values.stream().toList());
        });
    }

    @Test
    void whatSubscribeThrowsGoesToTheCaller() throws Exception {
        Simulation.explore(30, () -> {
            var thrown = new IllegalStateException("no connection");
            Flow.Publisher<Integer> publisher = subscriber -> {
                throw thrown;
            };
            assertSame(
                    thrown,
                    assertThrows(
                            IllegalStateException.class,
                            () -> Flows.fromPublisher(Context.background(), publisher, 1)));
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
