package dev.chan.imageserver;

import static dev.chan.imageserver.TestServer.LONG;
import static dev.chan.imageserver.TestServer.PATIENT;
import static dev.chan.imageserver.TestServer.SHORT;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.task.Go;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

/** The server beside clients that are idle, slow or too many, and at its end. */
class ServerTest {
    private final Chan<Void> gate = Chan.unbuffered();

    private Reply gated(int size) throws InterruptedException {
        gate.recvOrNull();
        return Checkerboard.draw(size);
    }

    /** Size 7 is answered with more than any socket's buffers hold. */
    private static Reply hugeSeven(int size) {
        return size == 7 ? new Reply(new byte[0], new byte[1], 1L << 40, new byte[0]) : Checkerboard.draw(size);
    }

    @Test
    void nobodyWaitsForClientsThatNeverReadOrNeverWrite() throws Exception {
        try (var server = new TestServer(PATIENT, ServerTest::hugeSeven)) {
            List<Wire> idle = new ArrayList<>(List.of(server.send("7\n")));
            server.log.await("generated size=7");
            for (int i = 0; i < 2000; i++) {
                idle.add(server.connect());
            }
            assertArrayEquals(Checkerboard.png(5), server.send("5\n").reply());
            try (Wire sameSize = server.send("7\n")) {
                assertEquals(0, sameSize.socket().getInputStream().read());
            }
            for (Wire client : idle) {
                client.close();
            }
        }
    }

    @Test
    void clientsThatNeverWriteAreDropped() throws Exception {
        List<Wire> silent = new ArrayList<>();
        try (var server = new TestServer(new Limits(9, 5000, SHORT, LONG, LONG, LONG, SHORT), Checkerboard::draw)) {
            for (int i = 0; i < 1000; i++) {
                silent.add(server.connect());
            }
            assertEquals('E', silent.getLast().socket().getInputStream().read()); // so all have been accepted
        } // Stopping waits for every connection to end, and no client has closed its own.
        for (Wire client : silent) {
            assertTrue(client.text().endsWith("from 1 to 9 and end the size with a newline, got nothing\n"));
        }
    }

    @Test
    void aClientThatNeverReadsIsDropped() throws Exception {
        try (var server =
                new TestServer(new Limits(9, 9, LONG, LONG, SHORT, Duration.ZERO, LONG), ServerTest::hugeSeven)) {
            Wire client = server.send("7\n");
            server.log.await("did not read its reply in time");
            assertThrows(SocketException.class, client::reply);
        }
    }

    @Test
    void aTrickleOfBytesDoesNotExtendTheDeadline() throws Exception {
        var limits = new Limits(9, 9, LONG, Duration.ofMillis(500), LONG, LONG, LONG);
        try (var server = new TestServer(limits, Checkerboard::draw);
                Wire client = server.connect()) {
            while (server.log.holding("refused").isEmpty()) { // if nothing else, it ends by being too long
                client.send(" ");
                Thread.sleep(200);
            }
            assertTrue(server.log.await("refused").contains("timed out"));
        }
    }

    @Test
    void aClientThatNeverStopsWritingIsDropped() throws Exception {
        try (var server = new TestServer(new Limits(9, 9, LONG, LONG, SHORT, LONG, LONG), Checkerboard::draw);
                Wire client = server.send("5\n")) {
            assertThrows(SocketException.class, () -> {
                while (true) {
                    client.send("more");
                    Thread.sleep(10);
                }
            });
        }
    }

    @Test
    void pastTheConnectionLimitTheAnswerIsAnErrorUntilAPlaceIsFree() throws Exception {
        try (var server = new TestServer(new Limits(9, 2, LONG, LONG, LONG, LONG, LONG), this::gated)) {
            List<Wire> admitted = List.of(server.send("5\n"), server.send("5\n"));
            server.log.await("joining size=5 clients=2");
            assertEquals(
                    "ERROR the server is busy (its limit is 2 connections): try again later\n",
                    server.send("5\n").text());
            gate.close();
            for (Wire client : admitted) {
                assertArrayEquals(Checkerboard.png(5), client.reply());
            }
            // More than the limit, one after another: each gets through once an earlier one has given up its place.
            int served = 0;
            while (served < 5) {
                served += server.send("5\n").text().startsWith("ERROR the server is busy") ? 0 : 1;
            }
            assertEquals(6, server.log.holding("generated size=5").size());
        }
    }

    @Test
    void aFailingAcceptPausesIsLoggedOnceAndRecovers() throws Exception {
        var failures = new AtomicInteger(5);
        var listener = new ServerSocket(0, 9, InetAddress.getLoopbackAddress()) {
            @Override
            public Socket accept() throws IOException {
                if (failures.getAndDecrement() > 0) {
                    throw new SocketException("Too many open files");
                }
                return super.accept();
            }
        };
        long start = System.nanoTime();
        try (var server = new TestServer(listener, PATIENT, Checkerboard::draw)) {
            assertArrayEquals(Checkerboard.png(5), server.send("5\n").reply());
            assertTrue(System.nanoTime() - start >= 500_000_000, "it spun");
            assertEquals(1, server.log.holding("Too many open files").size());
        }
    }

    @Test
    void stoppingAnswersThoseAlreadyConnected() throws Exception {
        var listener = new ServerSocket(0, 9, InetAddress.getLoopbackAddress());
        var server = new TestServer(listener, PATIENT, this::gated);
        Wire halfway = server.send("1");
        Wire pending = server.send("5\n");
        server.log.await("generating size=5");

        Thread stopping = Go.go(server::close);
        server.log.await("stopping");
        assertTrue(listener.isClosed());
        assertFalse(stopping.join(SHORT));

        gate.close();
        assertArrayEquals(Checkerboard.png(5), pending.reply());
        assertArrayEquals(Checkerboard.png(12), halfway.send("2\n").reply());
        stopping.join();
        server.log.await("stopped");
    }
}
