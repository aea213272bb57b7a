package dev.chan.bench.load;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntPredicate;

/** The clients of one scenario, and the tally of their answers. Pixels are checked last, off the clock. */
final class Clients {
    private final ServerProcess server;
    private final IntPredicate checksPixels;
    private final AtomicInteger whole = new AtomicInteger();
    private final Queue<IOException> faults = new ConcurrentLinkedQueue<>();

    // Each different image that came, compressed, with the size that was asked for.
    private final Map<ByteBuffer, Integer> images = new ConcurrentHashMap<>();
    private final List<Thread> readers = new ArrayList<>();

    /** Every reply has its chunks checked, and those of the sizes that {@code checksPixels} accepts their pixels too. */
    Clients(ServerProcess server, IntPredicate checksPixels) {
        this.server = server;
        this.checksPixels = checksPixels;
    }

    /** Connects a client for each size, then has them all ask, and returns while they wait for their answers. */
    void askAtOnce(int[] sizes) throws IOException {
        List<Socket> sockets = new ArrayList<>();
        for (int size : sizes) {
            Socket socket = server.connect();
            sockets.add(socket);
            readers.add(Thread.startVirtualThread(() -> read(socket, size)));
        }
        for (int i = 0; i < sizes.length; i++) {
            send(sockets.get(i), sizes[i] + "\n");
        }
    }

    void awaitAnswers() throws InterruptedException {
        for (Thread reader : readers) {
            reader.join();
        }
    }

    /** One client from start to end. Any thread may call this. */
    void fetch(int size) throws IOException {
        Socket socket = server.connect();
        send(socket, size + "\n");
        read(socket, size);
    }

    static void send(Socket socket, String request) throws IOException {
        socket.getOutputStream().write(request.getBytes(US_ASCII));
    }

    private void read(Socket socket, int size) {
        try (socket) {
            if (checksPixels.test(size)) {
                var pixels = new ByteArrayOutputStream();
                Board.checkChunks(socket.getInputStream(), size, pixels);
                images.put(ByteBuffer.wrap(pixels.toByteArray()), size);
            } else {
                Board.checkChunks(socket.getInputStream(), size, OutputStream.nullOutputStream());
            }
            whole.incrementAndGet();
        } catch (IOException e) {
            faults.add(e);
        }
    }

    @SuppressWarnings("ByteBufferBackingArray") // each buffer wraps a whole array
    void reportTo(Report report, int expected) throws IOException {
        for (var image : images.entrySet()) {
            Board.checkPixels(image.getKey().array(), image.getValue());
        }
        report.check(
                whole.get() == expected,
                whole + " of " + expected + " answered correctly, with every pixel checked in " + images.size()
                        + " of the sizes" + (faults.isEmpty() ? "" : "; first fault: " + faults.peek()));
    }
}
