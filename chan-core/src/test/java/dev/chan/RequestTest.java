package dev.chan;

import static dev.chan.testing.Chans.HOUR;
import static dev.chan.testing.Chans.assertEmpty;
import static dev.chan.testing.Chans.drain;
import static dev.chan.testing.Chans.hugeDurations;
import static dev.chan.testing.Chans.range;
import static dev.chan.testing.Chans.spentDurations;
import static dev.chan.testing.Sweep.Over.LOSSLESS;
import static dev.chan.testing.Sweep.Over.STORING;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.task.DeadlockException;
import dev.chan.test.Simulation;
import dev.chan.testing.Crew;
import dev.chan.testing.Effort;
import dev.chan.testing.Job;
import dev.chan.testing.Sweep;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.Test;

/** Request and response. */
class RequestTest {
    private final IOException cause = new IOException("no such user");

    @Sweep
    void channelCarriesItsOwnResponseChannel(Chan<Chan<String>> requests, Crew crew) throws Exception {
        crew.run(() -> requests.recv().send("wassup!"));
        Chan<String> response = Chan.unbuffered();
        requests.send(response);
        assertEquals("wassup!", response.recv());
    }

    @Sweep
    void firstAnswerCounts(Chan<Request<String, Integer>> server, Crew crew) throws Exception {
        Job<Integer> answered = crew.call(() -> Request.ask(server, "four"));
        Request<String, Integer> request = server.recv();
        assertEquals("four", request.payload());
        assertThrows(NullPointerException.class, () -> request.reply(null));
        assertFalse(request.isAbandoned());
        assertTrue(request.reply(4));
        assertSettled(request);
        assertEquals(4, answered.join());
        assertFalse(request.isAbandoned());
        assertSettled(request);
    }

    @Sweep
    void failureReachesTheAsker(Chan<Request<String, Integer>> server, Crew crew) throws Exception {
        Job<Integer> asker = crew.call(() -> Request.ask(server, "who", HOUR));
        Request<String, Integer> request = server.recv();
        assertTrue(request.fail(cause));
        assertSettled(request);
        assertSame(cause, asker.joinFailure(ChanClosedException.class).getCause());
        assertFalse(request.isAbandoned());
    }

    @Test
    void aWaitForAReplyIsReportedWithItsServersChannel() {
        Chan<Request<String, Integer>> server =
                Chan.<Request<String, Integer>>buffered(1).named("lookups");
        var deadlock = assertThrows(DeadlockException.class, () -> Simulation.run(() -> Request.ask(server, "who")));
        assertTrue(deadlock.getMessage().contains("blocked in wait for a reply from lookups"), deadlock::getMessage);
    }

    @Sweep
    void replyIsRefusedOnceTheAskerIsInterrupted(Chan<Request<String, Integer>> server, Crew crew) throws Exception {
        Job<Integer> asker = crew.call(() -> Request.ask(server, "who"));
        Request<String, Integer> request = server.recv();
        asker.interrupt();
        asker.joinFailure(InterruptedException.class);
        assertTrue(request.isAbandoned());
        assertSettled(request);
        assertTrue(request.isAbandoned());
    }

    @Sweep(STORING)
    void replyIsRefusedOnceTheAskerHasTimedOut(Chan<Request<String, Integer>> server) throws Exception {
        Simulation.run(() -> {
            assertThrows(TimeoutException.class, () -> Request.ask(server, "who", HOUR));
            Request<String, Integer> request = server.recv();
            assertTrue(request.isAbandoned());
            assertSettled(request);
        });
    }

    @Test
    void timeoutCoversSending() throws Exception {
        Simulation.explore(20, () -> {
            Chan<Request<String, Integer>> server = Chan.unbuffered();
            assertThrows(TimeoutException.class, () -> Request.ask(server, "who", HOUR));
            assertEmpty(server.tryRecv());
        });
    }

    @Sweep
    void anyDurationIsAccepted(Crew crew) throws Exception {
        Chan<Request<String, Integer>> server = Chan.buffered(1);
        for (Duration huge : hugeDurations()) {
            Job<Integer> asker = crew.park(() -> Request.ask(server, "who", huge));
            assertTrue(server.recv().reply(1));
            assertEquals(1, asker.join());
        }
        for (Duration spent : spentDurations()) {
            assertThrows(TimeoutException.class, () -> Request.ask(server, "who", spent));
            drain(server);
        }
    }

    @Sweep
    void replySucceedsExactlyWhenTheAskerGetsIt(Crew crew) throws Exception {
        Chan<Request<Integer, Integer>> server = Chan.buffered(1);
        for (int round = 0; round < Effort.of(300, 20_000); round++) {
            boolean byInterrupt = round % 2 == 0;
            Duration timeout = byInterrupt ? HOUR : Duration.ofNanos(1 + round % 100 * 1_000L);
            Job<Boolean> asker = crew.call(() -> {
                try {
                    return Request.ask(server, 1, timeout) == 2;
                } catch (TimeoutException | InterruptedException left) {
                    return false;
                }
            });
            Request<Integer, Integer> request = server.recv();
            if (byInterrupt) {
                asker.interrupt();
            }
            assertEquals(request.reply(2), asker.join());
        }
    }

    @Sweep
    void askingAClosedServerThrows(Chan<Request<String, Integer>> server) {
        assertThrows(NullPointerException.class, () -> Request.ask(server, null));
        server.fail(cause);
        assertSame(
                cause,
                assertThrows(ChanClosedException.class, () -> Request.ask(server, "who"))
                        .getCause());
        assertSame(
                cause,
                assertThrows(ChanClosedException.class, () -> Request.ask(server, "who", HOUR))
                        .getCause());
    }

    @Sweep(LOSSLESS)
    void serveAnswersEachAskerAndReturnsOnClose(Chan<Request<Integer, Integer>> server, Crew crew) {
        Job<Void> loop = crew.run(() -> Request.serve(server, n -> n * n));
        crew.runMany(4, asker -> {
                    for (int n = 100 * asker; n < 100 * asker + 25; n++) {
                        assertEquals(n * n, Request.ask(server, n));
                    }
                })
                .forEach(Job::join);
        server.close();
        loop.join();
    }

    @Sweep
    void serveHandsAnExceptionToThatAskerAlone(Chan<Request<Integer, Integer>> server, Crew crew) throws Exception {
        crew.run(() -> Request.serve(server, n -> switch (n) {
            case 0 -> throw cause;
            case 1 -> null;
            default -> n;
        }));
        assertSame(
                cause,
                assertThrows(ChanClosedException.class, () -> Request.ask(server, 0))
                        .getCause());
        assertInstanceOf(
                NullPointerException.class,
                assertThrows(ChanClosedException.class, () -> Request.ask(server, 1))
                        .getCause());
        assertEquals(2, Request.ask(server, 2));
    }

    @Sweep(LOSSLESS)
    void interruptedServeLeavesNoAskerHanging(Chan<Request<Integer, Integer>> server, Crew crew) {
        Job<Void> loop =
                crew.run(() -> Request.serve(server, n -> Chan.<Integer>never().recv()));
        List<Job<Integer>> askers = queueFiveAskers(server, crew);
        loop.interrupt();
        loop.joinFailure(InterruptedException.class);
        askers.forEach(asker -> asker.joinFailure(ChanClosedException.class));
        assertTrue(server.isClosed());
    }

    @Sweep(LOSSLESS)
    void serveThatDiesOfAnErrorLeavesNoAskerHanging(Chan<Request<Integer, Integer>> server, Crew crew) {
        List<Job<Integer>> askers = queueFiveAskers(server, crew);
        assertThrows(
                StackOverflowError.class,
                () -> Request.serve(server, n -> {
                    throw new StackOverflowError();
                }));
        askers.forEach(asker -> asker.joinFailure(ChanClosedException.class));
        assertTrue(server.isClosed());
    }

    @Sweep
    void serveDrainsAClosedChannelBeforeItReturns(Crew crew) throws Exception {
        Chan<Request<Integer, Integer>> server = Chan.unbounded();
        List<Job<Integer>> askers = queueFiveAskers(server, crew);
        server.close();
        Request.serve(server, n -> n + 10);
        assertEquals(range(10, 15), askers.stream().map(Job::join).toList());
    }

    private static List<Job<Integer>> queueFiveAskers(Chan<Request<Integer, Integer>> server, Crew crew) {
        return range(0, 5).stream()
                .map(n -> crew.park(() -> Request.ask(server, n)))
                .toList();
    }

    private static void assertSettled(Request<String, Integer> request) {
        assertFalse(request.reply(-1));
        assertFalse(request.fail(new IOException("too late")));
    }
}
