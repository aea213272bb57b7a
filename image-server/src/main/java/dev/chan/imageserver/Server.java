package dev.chan.imageserver;

import dev.chan.Chan;
import dev.chan.ChanClosedException;
import dev.chan.SendResult;
import dev.chan.Time;
import dev.chan.task.Context;
import dev.chan.task.WaitGroup;
import java.io.IOException;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.Objects;
import java.util.function.Consumer;

/** Accepts clients and gives each a goroutine, which reads its size, asks the actor and sends the answer. */
final class Server {
    private static final Duration ACCEPT_PAUSE = Duration.ofMillis(100);

    // A client that reconnects at once can arrive just before its last connection has given up its place.
    private static final Duration WAIT_FOR_PLACE = Duration.ofMillis(50);

    private final ServerSocket listener;
    private final Limits limits;
    private final Consumer<String> log;
    private final Coalescer images;
    private final Throttle ignoredInput = new Throttle();

    // A channel as a semaphore: it holds one value for each connection that is being served.
    private final Chan<Boolean> places;
    private final Chan<Void> ended = Chan.<Void>unbuffered().named("server ended");

    /** The log must never wait, since the actor writes to it. */
    Server(ServerSocket listener, Limits limits, Coalescer.Generator generator, Consumer<String> log) {
        this.listener = listener;
        this.limits = limits;
        this.log = log;
        this.images = new Coalescer(generator, log);
        this.places = Chan.<Boolean>buffered(limits.maxConnections()).named("places for clients");
    }

    /** Serves until {@link #stop}, and then until every client that has been accepted has had its answer. */
    void run() throws InterruptedException {
        try (ended) {
            WaitGroup.run(Context.background(), server -> {
                try (var shutdown = server.context().withCancel()) {
                    server.go("coalescer", () -> coalesce(shutdown));
                    WaitGroup.run(server.context(), this::accept);
                }
            });
            log.accept("stopped");
        }
    }

    /** Takes no more connections, and waits for {@link #run} to end. */
    void stop() throws IOException, InterruptedException {
        listener.close();
        ended.recvOrNull();
    }

    private void coalesce(Context shutdown) throws IOException, InterruptedException {
        try (listener) { // should the actor die, this ends the wait in accept, which an interrupt may not
            images.run(shutdown);
        }
    }

    private void accept(WaitGroup clients) throws InterruptedException {
        boolean failing = false;
        while (!listener.isClosed()) {
            try {
                Socket socket = listener.accept();
                clients.go("client", () -> serve(new Connection(socket, limits, ignoredInput)));
                failing = false;
            } catch (IOException e) { // most likely out of file descriptors, until some clients have left
                if (!failing && !listener.isClosed()) {
                    log.accept("cannot accept a connection, and will keep trying: " + Text.reason(e));
                }
                failing = true;
                Time.sleep(ACCEPT_PAUSE);
            }
        }
        log.accept("stopping, once the clients already connected have their answers");
    }

    private void serve(Connection client) throws InterruptedException {
        try (client) {
            if (places.trySend(true, WAIT_FOR_PLACE) != SendResult.SENT) {
                String busy = "the server is busy (its limit is " + places.cap() + " connections): try again later";
                // This client counts against no limit, so it is not kept for long.
                client.send(refuse(client, new Refusal(busy)), limits.toClose().multipliedBy(2));
                return;
            }
            try {
                Reply reply = answer(client);
                client.send(reply, limits.toRead(reply));
            } finally {
                places.tryRecv();
            }
        } catch (IOException e) {
            log.accept("dropped " + client.peer() + ": " + Text.reason(e));
        } catch (RuntimeException | Error e) { // left to the group, it would interrupt all the other clients
            log.accept("dropped " + client.peer() + ": " + Text.escape(e.toString()));
        }
    }

    private Reply answer(Connection client) throws IOException, InterruptedException {
        try {
            return images.ask(client.readSize());
        } catch (Refusal refusal) {
            return refuse(client, refusal);
        } catch (ChanClosedException e) {
            String cause = Objects.requireNonNullElse(e.getCause(), e).toString();
            return refuse(client, new Refusal("the image could not be generated: " + Text.escape(cause)));
        }
    }

    private Reply refuse(Connection client, Refusal refusal) {
        // The reason quotes the client, who must not be able to put a "size=5" of its own into the log.
        log.accept("refused " + client.peer() + ": " + Text.reason(refusal).replace("=", "\\x3d"));
        return refusal.reply();
    }
}
