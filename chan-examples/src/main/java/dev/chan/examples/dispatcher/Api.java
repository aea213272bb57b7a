package dev.chan.examples.dispatcher;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpHandler;
import dev.chan.Chan;
import dev.chan.task.Context;
import dev.chan.task.TaskFailedException;
import dev.chan.task.WaitGroup;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The service's HTTP interface.
 *
 * <pre>
 * POST /normal/CUSTOMER, POST /urgent/CUSTOMER   202 and the webhook's id; 429 if the lane is full; 503 while stopping
 * GET /status                                    a line for each outcome, as it comes
 * </pre>
 */
final class Api implements HttpHandler {
    private static final Pattern WEBHOOK = Pattern.compile("/(normal|urgent)/([A-Za-z0-9_-]{1,64})");
    private static final int MAX_BODY = 65_536;
    // How many lines a client of the status stream may fall behind.
    private static final int MAX_LAG = 1024;

    private final Dispatcher dispatcher;
    private final AtomicLong lastId = new AtomicLong();

    Api(Dispatcher dispatcher) {
        this.dispatcher = dispatcher;
    }

    @Override
    public void handle(HttpExchange exchange) throws IOException {
        try (exchange) {
            String path = exchange.getRequestURI().getRawPath();
            Matcher webhook = WEBHOOK.matcher(path);
            if (exchange.getRequestMethod().equals("POST") && webhook.matches()) {
                accept(exchange, webhook.group(2), webhook.group(1).equals("urgent"));
            } else if (exchange.getRequestMethod().equals("GET") && path.equals("/status")) {
                streamStatus(exchange);
            } else {
                respond(
                        exchange,
                        404,
                        "use GET /status, or POST /normal/CUSTOMER or /urgent/CUSTOMER, "
                                + "where CUSTOMER is 1 to 64 of A-Z, a-z, 0-9, _ and -");
            }
        }
    }

    private void accept(HttpExchange exchange, String customer, boolean urgent) throws IOException {
        byte[] bytes = exchange.getRequestBody().readNBytes(MAX_BODY + 1);
        if (bytes.length > MAX_BODY) {
            respond(exchange, 413, "the body must have at most " + MAX_BODY + " bytes");
            return;
        }
        String body;
        try {
            body = UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
        } catch (CharacterCodingException e) {
            respond(exchange, 400, "the body must be text in UTF-8");
            return;
        }
        var webhook = new Webhook(lastId.incrementAndGet(), customer, urgent, body);
        switch (dispatcher.accept(webhook)) {
            case SENT -> respond(exchange, 202, Long.toString(webhook.id()));
            case FULL -> {
                exchange.getResponseHeaders().set("Retry-After", "1");
                respond(exchange, 429, "the lane is full; try again later");
            }
            case CLOSED -> respond(exchange, 503, "the service is stopping");
        }
    }

    /** A client that falls behind has its context cancelled, which interrupts the write that it is holding up. */
    private void streamStatus(HttpExchange exchange) throws IOException {
        try (Context client = Context.background();
                Chan<Outcome> outcomes = dispatcher.watch(Chan.dropping(MAX_LAG, missed -> client.cancel()))) {
            exchange.getResponseHeaders().set("Content-Type", "text/plain; charset=utf-8");
            exchange.sendResponseHeaders(200, 0);
            OutputStream out = exchange.getResponseBody();
            out.flush();
            WaitGroup.run(client, group -> {
                for (Outcome outcome : outcomes) {
                    out.write((outcome + "\n").getBytes(UTF_8));
                    out.flush();
                }
            });
        } catch (CancellationException | TaskFailedException | InterruptedException droppedOrGone) {
            // With the flag set, closing the exchange closes the socket, and does not wait to write a clean end.
            Thread.currentThread().interrupt();
        }
    }

    private static void respond(HttpExchange exchange, int status, String line) throws IOException {
        byte[] body = (line + "\n").getBytes(UTF_8);
        exchange.getResponseHeaders().set("Content-Type", "text/plain; charset=utf-8");
        exchange.sendResponseHeaders(status, body.length);
        exchange.getResponseBody().write(body);
    }
}
