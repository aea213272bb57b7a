package dev.chan.imageserver;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;

/** A client's socket on loopback, which sends just what a test tells it to. */
record Wire(Socket socket) implements AutoCloseable {
    static Wire to(int port) throws IOException {
        var socket = new Socket(InetAddress.getLoopbackAddress(), port);
        socket.setSoTimeout(180_000);
        socket.setTcpNoDelay(true);
        return new Wire(socket);
    }

    Wire send(String text) throws IOException {
        return send(text.getBytes(UTF_8));
    }

    Wire send(byte[] bytes) throws IOException {
        socket.getOutputStream().write(bytes);
        return this;
    }

    Wire halfClose() throws IOException {
        socket.shutdownOutput();
        return this;
    }

    /** Reads to the end, and closes. */
    byte[] reply() throws IOException {
        try (socket) {
            return socket.getInputStream().readAllBytes();
        }
    }

    String text() throws IOException {
        return new String(reply(), UTF_8);
    }

    void reset() throws IOException {
        socket.setSoLinger(true, 0);
        socket.close();
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }
}
