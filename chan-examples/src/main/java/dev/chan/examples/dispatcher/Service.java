package dev.chan.examples.dispatcher;

import com.sun.net.httpserver.HttpServer;
import dev.chan.examples.dispatcher.Dispatcher.Limits;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse.BodyHandlers;
import java.time.Duration;
import java.util.List;

/**
 * Starts and stops the parts. With a port it serves until SIGTERM, and has then printed an "undelivered" line for each
 * webhook that it accepted and could not deliver, within the deadline. With no argument it sends itself a few.
 */
public final class Service {
    private static final Limits LIMITS = new Limits(256, 4, 3, 200);
    private static final int DEFAULT_DEADLINE_SECONDS = 20;

    private final Receiver receiver = new Receiver();
    private final Dispatcher dispatcher;
    private final HttpServer server;

    private Service(int port) throws IOException, InterruptedException {
        dispatcher = Dispatcher.start(LIMITS, receiver, outcome -> System.out.println("undelivered " + outcome));
        try {
            server = Loopback.serve(port, new Api(dispatcher));
        } catch (IOException cannotListen) {
            receiver.close();
            throw cannotListen;
        }
    }

    public static void main(String[] args) throws IOException, InterruptedException {
        if (args.length == 0) {
            demonstrate();
            return;
        }
        int port = number(args[0], 0, 65_535);
        long least = Receiver.ATTEMPT_TIMEOUT.toSeconds() + 1;
        int seconds = args.length > 1 ? number(args[1], least, 3600) : DEFAULT_DEADLINE_SECONDS;
        if (port < 0 || seconds < 0 || args.length > 2) {
            System.err.println("usage: dispatcher [PORT [DEADLINE]], with a port from 0 to 65535, and a deadline from "
                    + least + " to 3600 seconds");
            System.exit(2);
        }
        Service service;
        try {
            service = new Service(port);
        } catch (IOException e) {
            System.err.println("cannot listen on port " + port + ": " + e.getMessage());
            System.exit(1);
            return;
        }
        Runtime.getRuntime().addShutdownHook(new Thread(() -> service.stop(Duration.ofSeconds(seconds))));
        System.out.println("listening on " + Loopback.uriOf(service.server));
    }

    /** The number, or -1 if it is none in that range. */
    private static int number(String text, long min, long max) {
        int number = text.matches("[0-9]{1,9}") ? Integer.parseInt(text) : -1;
        return number >= min && number <= max ? number : -1;
    }

    private static void demonstrate() throws IOException, InterruptedException {
        var service = new Service(0);
        try (HttpClient client = Loopback.newClient()) {
            for (String path : List.of("/normal/ann", "/normal/down", "/normal/ann", "/urgent/bob")) {
                URI uri = Loopback.uriOf(service.server).resolve(path);
                client.send(
                        HttpRequest.newBuilder(uri)
                                .POST(BodyPublishers.ofString("{}"))
                                .build(),
                        BodyHandlers.discarding());
            }
        } finally {
            service.stop(Duration.ofSeconds(DEFAULT_DEADLINE_SECONDS));
        }
    }

    /** The server stays up meanwhile, to answer 503 and to finish the status streams. */
    private void stop(Duration deadline) {
        try (receiver) {
            // The last attempt to start must have time to end.
            dispatcher.stop(deadline.minus(Receiver.ATTEMPT_TIMEOUT));
            System.out.println("stopped");
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } finally {
            server.stop(1);
        }
    }
}
