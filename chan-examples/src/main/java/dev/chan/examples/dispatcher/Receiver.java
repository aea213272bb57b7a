package dev.chan.examples.dispatcher;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.io.OutputStream;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse.BodyHandlers;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Plays the customers' servers, and is the way to them. It prints each webhook that it takes. It is unavailable for every
 * seventh request, and always for the customer called "down".
 */
final class Receiver implements Dispatcher.Transport, AutoCloseable {
    static final Duration ATTEMPT_TIMEOUT = Duration.ofSeconds(5);

    private static final String ID = "Webhook-Id";

    private final AtomicLong requests = new AtomicLong();
    private final HttpClient client = Loopback.newClient();
    private final HttpServer server;

    Receiver() throws IOException {
        server = Loopback.serve(0, this::receive);
    }

    private void receive(HttpExchange exchange) throws IOException {
        try (exchange) {
            String customer = exchange.getRequestURI().getRawPath().substring(1);
            long id = Long.parseLong(exchange.getRequestHeaders().getFirst(ID));
            exchange.getRequestBody().transferTo(OutputStream.nullOutputStream());
            boolean available = requests.incrementAndGet() % 7 != 0 && !customer.equals("down");
            if (available) {
                System.out.println("received " + id + " " + customer);
            }
            exchange.sendResponseHeaders(available ? 204 : 503, -1);
        }
    }

    /** {@code join} ignores an interrupt, so the answer is awaited even while the service stops. */
    @Override
    public boolean post(Webhook webhook) {
        HttpRequest request = HttpRequest.newBuilder(Loopback.uriOf(server).resolve("/" + webhook.customer()))
                .header(ID, Long.toString(webhook.id()))
                .timeout(ATTEMPT_TIMEOUT)
                .POST(BodyPublishers.ofString(webhook.body()))
                .build();
        return client.sendAsync(request, BodyHandlers.discarding())
                .handle((response, failure) -> failure == null && response.statusCode() / 100 == 2)
                .join();
    }

    @Override
    public void close() {
        client.close();
        server.stop(0);
    }
}
