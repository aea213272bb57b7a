package dev.chan.imageserver;

import dev.chan.task.Go;
import java.io.IOException;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.time.Duration;

/** One client's socket. Every wait on it has a deadline, so that no client can keep a thread for good. */
final class Connection implements AutoCloseable {
    // Enough for a stray newline or a browser's headers, which then need not queue behind clients that never stop.
    private static final int FREE_READS = 4;

    // Where ignored input goes. Nobody reads it, so all connections can write to it at once.
    private static final byte[] SCRAP = new byte[64 * 1024];

    private final Socket socket;
    private final Limits limits;
    private final Throttle ignoredInput;

    // On the clock of System.nanoTime(). It bounds a whole step, so a trickle of bytes does not extend it.
    private long deadline;

    Connection(Socket socket, Limits limits, Throttle ignoredInput) {
        this.socket = socket;
        this.limits = limits;
        this.ignoredInput = ignoredInput;
    }

    String peer() {
        return Text.address(socket.getInetAddress().getHostAddress(), socket.getPort());
    }

    int readSize() throws IOException, Refusal {
        allow(limits.toStart());
        return new RequestParser(limits.maxSize()).read((into, offset, length) -> {
            int count = read(into, offset, length, timeLeft());
            if (offset == 0) {
                allow(limits.toFinish());
            }
            return count;
        });
    }

    /**
     * Sends the reply, or throws if the client takes too long over it. A socket's write has no timeout, so another
     * goroutine does the writing, which closing the socket ends.
     */
    void send(Reply reply, Duration limit) throws IOException, InterruptedException {
        allow(limit);
        Thread writer = Go.go("reply writer", () -> write(reply));
        discardInput(writer);
        if (!writer.join(timeLeft())) {
            socket.setSoLinger(true, 0); // makes the kernel, too, let go of what it holds for this client
            throw new SocketTimeoutException("it did not read its reply in time");
        }
    }

    private void write(Reply reply) {
        try {
            socket.setTcpNoDelay(true);
            reply.writeTo(new PausingStream(socket.getOutputStream()));
            socket.shutdownOutput();
        } catch (IOException e) {
            // The client has left or been dropped, so there is nobody to tell.
        }
    }

    /** Closing with input unread would reset the connection, which can cut off the end of the reply. */
    private void discardInput(Thread writer) throws IOException, InterruptedException {
        long reads = 0;
        while (timeLeft().isPositive()) {
            try {
                if (read(SCRAP, 0, SCRAP.length, limits.toClose()) < 0) {
                    return;
                }
                reads++;
                if (reads > FREE_READS) {
                    ignoredInput.pass(timeLeft());
                }
            } catch (SocketTimeoutException quiet) {
                if (!writer.isAlive()) {
                    return;
                }
            }
        }
    }

    private int read(byte[] into, int offset, int length, Duration timeout) throws IOException {
        long millis = Math.min(timeout.toMillis(), timeLeft().toMillis());
        socket.setSoTimeout(Math.clamp(millis, 1, Integer.MAX_VALUE)); // zero would mean for ever
        return socket.getInputStream().read(into, offset, length);
    }

    private void allow(Duration time) {
        deadline = System.nanoTime() + time.toNanos();
    }

    private Duration timeLeft() {
        return Duration.ofNanos(deadline - System.nanoTime());
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }
}
