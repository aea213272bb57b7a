package dev.chan.examples;

import static dev.chan.Select.choose;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.chan.Chan;
import dev.chan.Choice;
import dev.chan.RecvChan;
import dev.chan.SendChan;
import dev.chan.Ticker;
import dev.chan.Time;
import dev.chan.task.Context;
import dev.chan.task.Task;
import dev.chan.task.WaitGroup;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.URI;
import java.time.Duration;
import java.util.concurrent.Executors;

/** One goroutine owns the state and updates it on a ticker. HTTP handlers ask it for a snapshot, so nothing is locked. */
final class HttpSnapshot {
    private record Snapshot(long ticks, long sum) {}

    private HttpSnapshot() {}

    public static void main(String[] args) throws Exception {
        Chan<SendChan<Snapshot>> requests =
                Chan.<SendChan<Snapshot>>unbuffered().named("snapshot requests");
        var server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        try (var handlers = Executors.newVirtualThreadPerTaskExecutor()) {
            server.createContext("/", exchange -> respond(exchange, requests));
            server.setExecutor(handlers);
            server.start();
            InetSocketAddress address = server.getAddress();
            URI uri = new URI("http", null, address.getHostString(), address.getPort(), "/", null, null);
            WaitGroup.run(Context.background(), group -> {
                // If the owner ends in any way, handlers are refused instead of waiting for it.
                group.go("owner", Task.closing(requests, () -> ownState(requests)));
                watch(uri);
                requests.close();
            });
        } finally {
            server.stop(0);
        }
    }

    private static void ownState(RecvChan<SendChan<Snapshot>> requests) throws InterruptedException {
        long ticks = 0;
        long sum = 0;
        Ticker ticker = Time.ticker(Duration.ofMillis(20));
        while (true) {
            Choice c = choose(ticker.chan(), requests);
            if (c.received(requests)) {
                c.value(requests).send(new Snapshot(ticks, sum));
            } else if (c.closed(requests)) {
                return;
            } else {
                ticks++;
                sum += ticks;
            }
        }
    }

    private static void respond(HttpExchange exchange, SendChan<SendChan<Snapshot>> requests) throws IOException {
        try (exchange) {
            Chan<Snapshot> response = Chan.buffered(1);
            requests.send(response);
            Snapshot snapshot = response.recv();
            byte[] body = ("{\"ticks\": " + snapshot.ticks() + ", \"sum\": " + snapshot.sum() + "}").getBytes(UTF_8);
            exchange.getResponseHeaders().set("Content-Type", "application/json");
            exchange.sendResponseHeaders(200, body.length);
            exchange.getResponseBody().write(body);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    /** Plays the client, until it has seen three different snapshots. */
    private static void watch(URI uri) throws IOException, InterruptedException {
        System.out.println("GET " + uri);
        Ticker poll = Time.ticker(Duration.ofMillis(50));
        String last = "";
        for (int seen = 0; seen < 3; ) {
            poll.chan().recv();
            try (var body = uri.toURL().openConnection(Proxy.NO_PROXY).getInputStream()) {
                String snapshot = new String(body.readAllBytes(), UTF_8);
                if (!snapshot.equals(last)) {
                    System.out.println(snapshot);
                    last = snapshot;
                    seen++;
                }
            }
        }
    }
}
