package dev.chan.sync;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.ChanClosedException;
import dev.chan.task.Context;
import dev.chan.task.Go;
import dev.chan.task.Task;
import dev.chan.task.WaitGroup;
import dev.chan.test.Simulation;
import dev.chan.testing.Await;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class BroadcastTest {
    private static Throwable failureOf(Chan<?> channel) {
        return assertThrows(ChanClosedException.class, channel::recvOrNull).getCause();
    }

    private static Task twoSendersAreSeenInOneOrder(int each) {
        return () -> {
            var broadcast = new Broadcast<Integer>();
            Chan<Integer> one = broadcast.subscribe(Chan.unbounded());
            Chan<Integer> other = broadcast.subscribe(Chan.unbounded());
            WaitGroup.run(Context.background(), group -> {
                group.go(() -> IntStream.range(0, each).forEach(broadcast::send));
                group.go(() -> IntStream.range(each, 2 * each).forEach(broadcast::send));
            });
            broadcast.close();
            List<Integer> seen = one.stream().toList();
            assertEquals(2 * each, seen.size());
            assertEquals(seen, other.stream().toList());
        };
    }

    @Test
    void allSubscribersSeeOneOrder() throws Exception {
        Simulation.explore(50, twoSendersAreSeenInOneOrder(3));
        twoSendersAreSeenInOneOrder(20_000).run();
    }

    @Test
    void aSubscriberGetsOnlyWhatIsSentAfterItJoins() {
        var broadcast = new Broadcast<String>();
        broadcast.send("before");
        Chan<String> channel = Chan.buffered(4);
        assertSame(channel, broadcast.subscribe(channel));
        broadcast.subscribe(channel);
        broadcast.send("after");
        broadcast.close();
        assertEquals(List.of("after"), channel.stream().toList());
        assertEquals(Optional.empty(), broadcast.latest());
    }

    @Test
    void whoeverJoinsGetsTheLatestAndThenTheRestWithNoGap() throws Exception {
        Simulation.explore(100, () -> {
            var setting = Broadcast.withLatest(0);
            Go.go(() -> {
                try (setting) {
                    IntStream.rangeClosed(1, 3).forEach(setting::send);
                }
            });
            List<Integer> seen = setting.subscribe(Chan.buffered(4)).stream().toList();
            assertEquals(IntStream.rangeClosed(seen.getFirst(), 3).boxed().toList(), seen);
            assertEquals(Optional.of(3), setting.latest());
        });
    }

    @Test
    void aFullChannelIsFailedAfterItsValuesAndASlidingOneSkips() throws Exception {
        Simulation.explore(5, () -> {
            var broadcast = new Broadcast<Integer>();
            Chan<Integer> slow = broadcast.subscribe(Chan.buffered(1));
            broadcast.subscribe(Chan.never());
            Chan<Integer> watcher = broadcast.subscribe(Chan.sliding(1, skipped -> {}));
            List.of(1, 2, 3).forEach(broadcast::send);
            assertEquals(1, slow.recv());
            assertTrue(failureOf(slow).getMessage().contains("too slow"));
            assertEquals(3, watcher.recv());
        });
    }

    @Test
    void theEndReachesEverySubscriberHoweverLate() throws Exception {
        Simulation.explore(30, () -> {
            var cause = new IOException();
            var broadcast = new Broadcast<Integer>();
            Go.go(() -> broadcast.fail(cause));
            assertSame(cause, failureOf(broadcast.subscribe(Chan.buffered(1))));
            broadcast.close();
            assertSame(cause, failureOf(broadcast.subscribe(Chan.buffered(1))));
            assertSame(
                    cause,
                    assertThrows(ChanClosedException.class, () -> broadcast.send(1))
                            .getCause());
        });
    }

    @Test
    void aSendFromInsideOnDropFollowsTheSendThatCausedIt() {
        var broadcast = new Broadcast<Integer>();
        broadcast.subscribe(Chan.dropping(1, dropped -> {
            if (dropped == 2) {
                broadcast.send(3);
            }
        }));
        Chan<Integer> other = broadcast.subscribe(Chan.unbounded());
        broadcast.send(1);
        broadcast.send(2);
        broadcast.close();
        assertEquals(List.of(1, 2, 3), other.stream().toList());
    }

    @Test
    void anOnDropThatThrowsHarmsOnlyItsOwnSubscriber() throws Exception {
        var thrown = new IllegalStateException();
        var broadcast = Broadcast.withLatest(1);
        Chan<Integer> broken = broadcast.subscribe(Chan.dropping(1, dropped -> {
            throw thrown;
        }));
        Chan<Integer> other = broadcast.subscribe(Chan.buffered(2));
        broadcast.send(2);
        broadcast.close();
        assertEquals(1, broken.recv());
        assertSame(thrown, failureOf(broken));
        assertEquals(List.of(1, 2), other.stream().toList());
    }

    @Test
    void aSubscriberThatLeavesWithValuesUnreadIsForgottenAtOnce() {
        var broadcast = Broadcast.withLatest(1);
        Chan<Integer> channel = broadcast.subscribe(Chan.buffered(4));
        broadcast.send(2);
        channel.close();
        var gone = new WeakReference<>(channel);
        channel = null;
        Await.until("the channel is collected", () -> {
            System.gc();
            return gone.refersTo(null);
        });
        assertEquals(Optional.of(2), broadcast.latest());
    }

    @Test
    void nullsAreRefused() throws Exception {
        var broadcast = new Broadcast<Integer>();
        Chan<Integer> channel = broadcast.subscribe(Chan.buffered(1));
        assertThrows(NullPointerException.class, () -> broadcast.send(null));
        assertThrows(NullPointerException.class, () -> broadcast.fail(null));
        assertThrows(NullPointerException.class, () -> Broadcast.withLatest(null));
        broadcast.close();
        assertNull(channel.recvOrNull());
    }
}
