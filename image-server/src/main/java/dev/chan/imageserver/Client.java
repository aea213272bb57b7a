package dev.chan.imageserver;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ProtocolException;
import java.net.Socket;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.net.UnknownHostException;

/** The client's side of the protocol. */
record Client(String host, int port, int timeoutMillis) {
    private static final String ERROR = "ERROR ";
    private static final int MAX_ERROR_BYTES = 1024;

    /** Returns only once the whole image, with sound checksums, is in the download. */
    void fetch(int size, Download download) throws Failure {
        try (Socket socket = connect()) {
            socket.setSoTimeout(timeoutMillis);
            socket.getOutputStream().write((size + "\n").getBytes(US_ASCII));
            var reply = new BufferedInputStream(socket.getInputStream());
            reply.mark(1);
            int first = reply.read();
            reply.reset();
            if (!Png.startsWith(first)) {
                throw refusal(firstLine(reply));
            }
            try (var out = download.open()) {
                Png.copy(reply, out);
            }
        } catch (SocketTimeoutException e) {
            throw new Failure(server() + " was silent for " + timeoutMillis + " ms; --timeout-ms allows it longer", e);
        } catch (EOFException | SocketException e) {
            throw new Failure("the reply from " + server() + " was cut short; try again", e);
        } catch (ProtocolException e) {
            throw new Failure("the reply from " + server() + " is damaged: " + Text.reason(e), e);
        } catch (IOException e) {
            throw download.cannotWrite(e);
        }
    }

    /** Tries each of the host's addresses, since "localhost" has two and the server listens on one. */
    private Socket connect() throws Failure, IOException {
        String cannot = "cannot connect to " + server() + ": ";
        InetAddress[] addresses;
        try {
            addresses = InetAddress.getAllByName(host);
        } catch (UnknownHostException e) {
            throw new Failure(cannot + "unknown host; check --host", e);
        }
        String firstReason = "";
        for (InetAddress address : addresses) {
            var socket = new Socket();
            try {
                socket.connect(new InetSocketAddress(address, port), timeoutMillis);
                return socket;
            } catch (IOException e) {
                socket.close();
                firstReason = firstReason.isEmpty() ? Text.reason(e) : firstReason;
            }
        }
        throw new Failure(cannot + firstReason + "; is the server running?");
    }

    private static String firstLine(InputStream reply) throws IOException {
        var line = new ByteArrayOutputStream();
        for (int b = reply.read(); b >= 0 && b != '\n' && line.size() < MAX_ERROR_BYTES; b = reply.read()) {
            line.write(b);
        }
        return line.toString(UTF_8).strip();
    }

    private Failure refusal(String line) {
        if (line.startsWith(ERROR)) {
            return new Failure("the server refused: " + line.substring(ERROR.length()));
        }
        return new Failure(
                line.isEmpty()
                        ? server() + " closed the connection without a reply; try again"
                        : server() + " is not an image server: it answered " + Text.quote(line));
    }

    private String server() {
        return Text.address(host, port);
    }
}
