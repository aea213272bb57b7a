package dev.chan.imageserver;

import static dev.chan.imageserver.TestServer.LONG;
import static dev.chan.imageserver.TestServer.SHORT;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Clients that never make the server wait, and outnumber its carriers. A real client falls behind now and then, so here
 * the server's end of the socket stands in for one that never does. A server that does not give way then hangs.
 */
@Tag("carriers")
class TalkersTest {
    private static final int TALKERS = 2 * Runtime.getRuntime().availableProcessors() + 1;
    private static final int HELD = 6;
    private static final int HUGE = 7;
    private static final Limits LENIENT = new Limits(9, 9999, LONG, LONG, LONG, Duration.ZERO, LONG);

    private final Chan<Void> gate = Chan.unbuffered();
    private final CountDownLatch underWay = new CountDownLatch(TALKERS);
    private final List<Wire> talkers = new ArrayList<>();
    private TestServer server;
    private volatile boolean over;

    @AfterEach
    void hangUp() throws IOException {
        over = true;
        gate.close();
        for (Wire talker : talkers) {
            talker.close();
        }
        server.close();
    }

    @Test
    void talkingBeforeTheReplyDelaysNobody() throws Exception {
        start(LENIENT, Talking::new, HELD + "\n");
        server.log.await("joining size=" + HELD + " clients=" + TALKERS);
        assertAnotherIsServed();
    }

    @Test
    void talkingDuringTheReplyDelaysNobody() throws Exception {
        start(LENIENT, Talking::new, HUGE + "\n");
        awaitUnderWay();
        assertAnotherIsServed();
    }

    @Test
    void talkingAfterTheReplyDelaysNobody() throws Exception {
        start(LENIENT, Talking::new, "3\n");
        for (Wire talker : talkers) {
            assertArrayEquals(
                    Checkerboard.png(3), talker.socket().getInputStream().readAllBytes());
        }
        awaitUnderWay();
        assertAnotherIsServed();
    }

    @ParameterizedTest
    @ValueSource(strings = {"x\n", "no newline"})
    void talkingAfterARefusalDelaysNobody(String request) throws Exception {
        start(LENIENT, Talking::new, request);
        awaitUnderWay();
        assertAnotherIsServed();
    }

    @Test
    void readingALongReplyAtFullSpeedDelaysNobody() throws Exception {
        start(LENIENT, Swallowing::new, HUGE + "\n");
        awaitUnderWay();
        assertAnotherIsServed();
    }

    @Test
    void aTalkerDoesNotOutstayItsDeadline() throws Exception {
        start(new Limits(9, 9999, LONG, LONG, SHORT, LONG, LONG), Talking::new, "3\n");
        // The short deadline holds for this client too, so it may never get its reply.
        talkers.add(server.send("5\n"));
        server.log.await("generated size=5"); // so all have been accepted
        server.close();
        server.log.await("stopped");
    }

    private void start(Limits limits, Supplier<Socket> kind, String request) throws IOException {
        var listener = new ServerSocket(0, 4096, InetAddress.getLoopbackAddress()) {
            private int accepted;

            @Override
            public Socket accept() throws IOException {
                Socket socket = accepted++ < TALKERS ? kind.get() : new Socket();
                implAccept(socket);
                return socket;
            }
        };
        server = new TestServer(listener, limits, this::generate);
        for (int i = 0; i < TALKERS; i++) {
            talkers.add(server.send(request));
        }
    }

    private Reply generate(int size) throws InterruptedException {
        if (size == HELD) {
            gate.recvOrNull();
        }
        return size == HUGE ? new Reply(new byte[0], new byte[1], 1L << 55, new byte[0]) : Checkerboard.draw(size);
    }

    private void awaitUnderWay() throws InterruptedException {
        assertTrue(underWay.await(3, MINUTES), "some keep the carriers from the others");
    }

    private void assertAnotherIsServed() throws IOException {
        assertArrayEquals(Checkerboard.png(5), server.send("5\n").reply());
    }

    /** After the request, every read finds more. */
    private final class Talking extends Socket {
        private long reads;

        @Override
        public InputStream getInputStream() throws IOException {
            return new FilterInputStream(super.getInputStream()) {
                @Override
                public int read(byte[] into, int offset, int length) throws IOException {
                    reads++;
                    if (reads == 1) {
                        return in.read(into, offset, length);
                    }
                    if (reads == 20) {
                        underWay.countDown();
                    }
                    return over ? -1 : length;
                }
            };
        }
    }

    /** Every write finds room. */
    private final class Swallowing extends Socket {
        @Override
        public OutputStream getOutputStream() {
            underWay.countDown();
            return new OutputStream() {
                @Override
                public void write(int b) throws IOException {
                    write(new byte[1], 0, 1);
                }

                @Override
                public void write(byte[] bytes, int offset, int length) throws IOException {
                    if (over) {
                        throw new SocketException("the client has left");
                    }
                }
            };
        }
    }
}
