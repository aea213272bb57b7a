package dev.chan.imageserver;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;

/** A real server in this JVM, on a free loopback port. */
final class TestServer implements AutoCloseable {
    static final Duration LONG = Duration.ofMinutes(10);
    static final Duration SHORT = Duration.ofMillis(100);

    /** Deadlines that no slow machine will meet by accident. */
    static final Limits PATIENT = new Limits(1000, 20_000, LONG, LONG, LONG, LONG, LONG);

    final Log log = new Log();
    final int port;
    private final Server server;
    private final FutureTask<Void> running;

    TestServer() throws IOException {
        this(PATIENT, Checkerboard::draw);
    }

    TestServer(Limits limits, Coalescer.Generator generator) throws IOException {
        this(new ServerSocket(0, 4096, InetAddress.getLoopbackAddress()), limits, generator);
    }

    TestServer(ServerSocket listener, Limits limits, Coalescer.Generator generator) {
        port = listener.getLocalPort();
        server = new Server(listener, limits, generator, log);
        running = new FutureTask<>(() -> {
            server.run();
            return null;
        });
        Thread.ofPlatform().daemon().start(running);
    }

    Wire connect() throws IOException {
        return Wire.to(port);
    }

    Wire send(String text) throws IOException {
        return connect().send(text);
    }

    @Override
    public void close() throws IOException {
        try {
            server.stop();
            running.get();
        } catch (InterruptedException | ExecutionException e) {
            throw new AssertionError("the server did not end cleanly", e);
        }
    }
}
