package dev.chan.examples.dispatcher;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.sun.net.httpserver.HttpServer;
import dev.chan.Chan;
import dev.chan.SendResult;
import dev.chan.examples.dispatcher.Dispatcher.Limits;
import dev.chan.examples.dispatcher.Outcome.Fate;
import java.io.IOException;
import java.net.Socket;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(120)
class DispatcherTest {
    private static final Duration AMPLE = Duration.ofMinutes(1);
    private static final int NO_RATE_LIMIT = 1_000_000_000;

    private final Queue<Outcome> undelivered = new ConcurrentLinkedQueue<>();

    private static Webhook webhook(long id, String customer) {
        return new Webhook(id, customer, false, "");
    }

    @Test
    void aFailedAttemptIsRetriedBeforeTheCustomersNextWebhookAndThenGivenUp() throws Exception {
        Queue<Long> attempts = new ConcurrentLinkedQueue<>();
        var dispatcher = Dispatcher.start(
                new Limits(8, 4, 3, NO_RATE_LIMIT),
                hook -> attempts.add(hook.id()) && hook.id() != 1,
                undelivered::add);
        dispatcher.accept(webhook(1, "ann"));
        dispatcher.accept(webhook(2, "ann"));
        dispatcher.stop(AMPLE);
        assertEquals(List.of(1L, 1L, 1L, 2L), List.copyOf(attempts));
        assertEquals(List.of(new Outcome(webhook(1, "ann"), Fate.FAILED)), List.copyOf(undelivered));
        assertEquals(SendResult.CLOSED, dispatcher.accept(webhook(3, "ann")));
    }

    @Test
    void anUrgentWebhookPassesAFullLaneWhoseWorkersAreAllBusy() throws Exception {
        var answers = new Semaphore(0);
        var mostAtOnce = new AtomicInteger();
        var atOnce = new AtomicInteger();
        var dispatcher = Dispatcher.start(
                new Limits(4, 2, 1, NO_RATE_LIMIT),
                hook -> {
                    if (!hook.urgent()) {
                        mostAtOnce.accumulateAndGet(atOnce.incrementAndGet(), Math::max);
                        answers.acquireUninterruptibly();
                        atOnce.decrementAndGet();
                    }
                    return true;
                },
                undelivered::add);
        Chan<Outcome> outcomes = dispatcher.watch(Chan.unbounded());
        int accepted = 0;
        while (accepted < 2 * 32 + 4 || answers.getQueueLength() < 2) {
            accepted += dispatcher.accept(webhook(accepted, "c" + accepted)) == SendResult.SENT ? 1 : 0;
        }
        assertEquals(SendResult.FULL, dispatcher.accept(webhook(-1, "late")));
        var urgent = new Webhook(-2, "c0", true, "");
        assertEquals(SendResult.SENT, dispatcher.accept(urgent));
        assertEquals(new Outcome(urgent, Fate.DELIVERED), outcomes.recv());
        answers.release(accepted);
        dispatcher.stop(AMPLE);
        assertEquals(accepted, outcomes.stream().count());
        assertEquals(2, mostAtOnce.get());
    }

    @Test
    void whatWaitsForTheRateLimitAtTheDeadlineIsListedAndNotSent() throws Exception {
        Chan<Long> posted = Chan.unbounded();
        var dispatcher = Dispatcher.start(
                new Limits(64, 2, 1, 1), hook -> posted.trySend(hook.id()) == SendResult.SENT, undelivered::add);
        List<Long> ids = new ArrayList<>();
        for (long id = 0; id < 60; id++) {
            dispatcher.accept(webhook(id, "c" + id % 3));
            ids.add(id);
        }
        List<Long> accounted = new ArrayList<>(List.of(posted.recv()));
        dispatcher.stop(Duration.ZERO);
        posted.close();
        posted.forEach(accounted::add);
        assertFalse(undelivered.isEmpty());
        undelivered.forEach(outcome -> accounted.add(outcome.webhook().id()));
        assertEquals(ids, accounted.stream().sorted().toList());
    }

    @Test
    void aStatusClientThatStopsReadingIsDroppedAndHoldsUpNobody() throws Exception {
        var dispatcher = Dispatcher.start(new Limits(64, 2, 1, NO_RATE_LIMIT), hook -> true, undelivered::add);
        Chan<Void> handlerEnded = Chan.unbuffered();
        var api = new Api(dispatcher);
        HttpServer server = Loopback.serve(0, exchange -> {
            try (handlerEnded) {
                api.handle(exchange);
            }
        });
        try (var stalled = new Socket();
                Chan<Outcome> other = dispatcher.watch(Chan.buffered(1))) {
            stalled.setReceiveBufferSize(1024);
            stalled.connect(server.getAddress());
            stalled.getOutputStream().write("GET /status HTTP/1.1\r\nHost: x\r\n\r\n".getBytes(StandardCharsets.UTF_8));
            assertEquals('H', stalled.getInputStream().read());
            String customer = "c".repeat(10_000);
            for (long id = 0; !handlerEnded.isClosed(); id++) {
                assertTrue(id < 1_000_000, "the client was not dropped");
                dispatcher.accept(webhook(id, customer));
                assertEquals(id, other.recv().webhook().id());
            }
        } finally {
            dispatcher.stop(AMPLE);
            server.stop(0);
        }
    }

    @Test
    void aBadRequestIsRefusedAndAGoodOneShowsInTheStatusStream() throws Exception {
        Chan<String> bodies = Chan.unbounded();
        var dispatcher = Dispatcher.start(
                new Limits(8, 1, 1, NO_RATE_LIMIT),
                hook -> bodies.trySend(hook.body()) == SendResult.SENT,
                undelivered::add);
        HttpServer server = Loopback.serve(0, new Api(dispatcher));
        try (HttpClient client = Loopback.newClient()) {
            var status = client.send(
                    HttpRequest.newBuilder(Loopback.uriOf(server).resolve("/status"))
                            .build(),
                    BodyHandlers.ofLines());
            assertEquals(404, post(client, server, "/normal/a%0Ab", new byte[0]));
            assertEquals(404, post(client, server, "/normal/", new byte[0]));
            assertEquals(413, post(client, server, "/normal/ann", new byte[65_537]));
            assertEquals(400, post(client, server, "/normal/ann", new byte[] {(byte) 0xff}));
            assertEquals(202, post(client, server, "/urgent/ann", "Zo\u00eb\r\n".getBytes(StandardCharsets.UTF_8)));
            assertEquals("Zo\u00eb\r\n", bodies.recv());
            dispatcher.stop(AMPLE);
            assertEquals(503, post(client, server, "/normal/ann", new byte[0]));
            assertEquals(List.of("DELIVERED 1 ann"), status.body().toList());
        } finally {
            server.stop(0);
        }
    }

    private static int post(HttpClient client, HttpServer server, String path, byte[] body)
            throws IOException, InterruptedException {
        var request = HttpRequest.newBuilder(Loopback.uriOf(server).resolve(path))
                .POST(BodyPublishers.ofByteArray(body))
                .build();
        return client.send(request, BodyHandlers.discarding()).statusCode();
    }
}
