package dev.chan.pipe;

import static dev.chan.pipe.Fixtures.until;
import static dev.chan.pipe.Fixtures.untilStuck;
import static dev.chan.pipe.Fixtures.upTo;
import static dev.chan.task.Go.go;
import static dev.chan.task.Go.runWithoutLeaks;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.ChanClosedException;
import dev.chan.RecvResult;
import dev.chan.task.WaitGroup;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(60)
class DemandChanTest {
    private final AtomicInteger computed = new AtomicInteger();

    private static Thread provider(DemandChan<Integer> chan, Callable<Integer> computation) {
        return go(() -> {
            while (chan.provideOnly().provide(computation)) {}
        });
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 2, 7})
    void theProviderIsExactlySoFarAhead(int ahead) throws Exception {
        runWithoutLeaks(() -> {
            try (DemandChan<Integer> chan = DemandChan.buffered(ahead)) {
                Thread provider = provider(chan, computed::getAndIncrement);
                for (int requested = 0; requested < 10; requested++) {
                    untilStuck(provider);
                    assertEquals(requested + ahead, computed.get());
                    assertEquals(requested, chan.requestOnly().request());
                }
            }
        });
    }

    @Test
    void requestsThatGaveUpLeaveNoDemand() throws Exception {
        runWithoutLeaks(() -> {
            try (DemandChan<Integer> chan = DemandChan.unbuffered()) {
                assertInstanceOf(RecvResult.Empty.class, chan.requestOnly().tryRequest(Duration.ofMillis(1)));
                Thread requester = go(() -> assertThrows(InterruptedException.class, chan::request));
                untilStuck(requester);
                requester.interrupt();
                requester.join();
                Thread.currentThread().interrupt();
                assertThrows(CancellationException.class, chan.iterator()::hasNext);
                assertThrows(InterruptedException.class, () -> chan.tryRequest(Duration.ofDays(1)));

                untilStuck(provider(chan, computed::getAndIncrement));
                assertEquals(0, computed.get());
                assertEquals(0, chan.request());
            }
        });
    }

    @Test
    void theValueOfARequestThatGaveUpGoesToTheNextAndNoOtherIsComputed() throws Exception {
        runWithoutLeaks(() -> {
            try (DemandChan<Integer> chan = DemandChan.unbuffered()) {
                Chan<Integer> slow = Chan.unbuffered();
                Thread provider = provider(chan, slow::recv);
                Thread requester = go(() -> assertThrows(InterruptedException.class, chan::request));
                until(() -> slow.stats().blockedReceivers() == 1);
                requester.interrupt();
                requester.join();
                slow.send(42);

                assertEquals(42, chan.request());
                untilStuck(provider);
                assertEquals(0, slow.stats().blockedReceivers());
            }
        });
    }

    @Test
    void anInterruptedComputationLeavesTheDemandForAnotherProvider() throws Exception {
        runWithoutLeaks(() -> {
            try (DemandChan<Integer> chan = DemandChan.buffered(1)) {
                assertThrows(
                        InterruptedException.class,
                        () -> chan.provide(() -> {
                            throw new InterruptedException();
                        }));
                assertTrue(chan.provide(() -> 1));
                assertEquals(1, chan.request());
            }
        });
    }

    @Test
    void severalProvidersComputeAtOnceForSeveralRequests() throws Exception {
        runWithoutLeaks(() -> {
            try (DemandChan<Integer> chan = DemandChan.unbuffered();
                    var requesters = new WaitGroup()) {
                Chan<Integer> slow = Chan.unbuffered();
                for (int i = 0; i < 6; i++) {
                    untilStuck(provider(chan, slow::recv));
                }
                for (int i = 0; i < 4; i++) {
                    requesters.go(() -> assertEquals(7, chan.request()));
                }
                until(() -> slow.stats().blockedReceivers() == 4);
                for (int i = 0; i < 4; i++) {
                    slow.send(7);
                }
                requesters.await();
                assertEquals(0, slow.stats().blockedReceivers());
            }
        });
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 3})
    void impatientRequestersLoseNothing(int ahead) throws Exception {
        var received = new ConcurrentLinkedQueue<Integer>();
        runWithoutLeaks(() -> {
            DemandChan<Integer> chan = DemandChan.buffered(ahead);
            List<Thread> providers = upTo(3).stream()
                    .map(i -> provider(chan, computed::getAndIncrement))
                    .toList();
            try (var requesters = new WaitGroup()) {
                for (int i = 0; i < 4; i++) {
                    requesters.go(() -> {
                        for (int n = 0; n < 500; n++) {
                            if (chan.tryRequest(Duration.ofNanos(n * 20L)) instanceof RecvResult.Value(var value)) {
                                received.add(value);
                            }
                            if (n % 5 == 0) {
                                received.add(chan.request());
                            }
                        }
                    });
                }
                requesters.await();
            }
            // With no requester left the credit only falls, so each provider comes to rest.
            until(() -> computed.get() >= received.size() + ahead);
            for (Thread provider : providers) {
                untilStuck(provider);
            }
            assertTrue(computed.get() <= received.size() + ahead + 4, "at most one left over for each requester");
            chan.close();
            chan.forEach(received::add);
        });
        assertEquals(upTo(computed.get()), received.stream().sorted().toList());
    }

    @Test
    void valuesProvidedBeforeTheCloseAreStillDelivered() throws Exception {
        DemandChan<Integer> chan = DemandChan.buffered(2);
        try (var provider = chan.provideOnly()) {
            provider.provide(() -> 0);
            provider.provide(() -> 1);
        }
        List<Integer> received = new ArrayList<>();
        chan.requestOnly().forEach(received::add);
        assertEquals(upTo(2), received);
        assertNull(chan.requestOnly().requestOrNull());
        assertThrows(ChanClosedException.class, chan::request);
        assertThrows(NoSuchElementException.class, chan.iterator()::next);
        assertInstanceOf(RecvResult.Closed.class, chan.tryRequest(Duration.ofDays(1)));
        assertFalse(chan.provide(computed::getAndIncrement));
        assertEquals(0, computed.get());
    }

    @Test
    void aRequesterThatClosesReleasesTheProvider() throws Exception {
        runWithoutLeaks(() -> {
            DemandChan<Integer> chan = DemandChan.unbuffered();
            Thread provider = provider(chan, computed::getAndIncrement);
            untilStuck(provider);
            chan.requestOnly().close();
            provider.join();
            assertEquals(0, computed.get());
        });
    }

    @Test
    void aComputationMayEndTheChannel() throws Exception {
        DemandChan<Integer> chan = DemandChan.buffered(1);
        assertFalse(chan.provide(() -> {
            chan.close();
            return null;
        }));
        assertNull(chan.requestOrNull());
    }

    @Test
    void aFailedComputationReachesTheRequesterWithItsCause() throws Exception {
        runWithoutLeaks(() -> {
            var cause = new OutOfMemoryError("pretended");
            DemandChan<Integer> chan = DemandChan.unbuffered();
            provider(chan, () -> {
                throw cause;
            });
            assertSame(
                    cause,
                    assertThrows(ChanClosedException.class, chan::requestOrNull).getCause());
            assertFalse(chan.provideOnly().fail(new IllegalStateException()));
        });
    }

    @Test
    void aNullValueIsAFailure() throws Exception {
        DemandChan<Integer> chan = DemandChan.buffered(1);
        assertFalse(chan.provide(() -> null));
        var failed = assertThrows(ChanClosedException.class, chan::requestOrNull);
        assertInstanceOf(NullPointerException.class, failed.getCause());
    }

    @Test
    void viewsCannotBeCastBack() {
        DemandChan<Integer> chan = DemandChan.unbuffered();
        assertFalse(chan.provideOnly() instanceof RequestChan);
        assertFalse(chan.requestOnly() instanceof ProvideChan);
    }

    @Test
    void aNegativeBufferIsRefused() {
        assertThrows(IllegalArgumentException.class, () -> DemandChan.buffered(-1));
    }
}
