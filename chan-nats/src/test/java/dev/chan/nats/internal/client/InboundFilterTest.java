package dev.chan.nats.internal.client;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import io.nats.client.support.IncomingHeadersProcessor;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class InboundFilterTest {
    /** Reads and hands out a few bytes at a time, so that frames are cut at every position. */
    private static String filtered(String stream, int step) throws IOException {
        var socket = new ByteArrayInputStream(stream.getBytes(ISO_8859_1));
        var filter = new InboundFilter((into, offset, length) -> socket.read(into, offset, Math.min(length, step)));
        var out = new ByteArrayOutputStream();
        byte[] part = new byte[step + 1];
        for (int count = 0; count >= 0; count = filter.read(part, 0, part.length)) {
            out.write(part, 0, count);
        }
        return out.toString(ISO_8859_1);
    }

    private static String message(String reply, String headers, String body) {
        return "HMSG s 1 " + reply + headers.length() + " " + (headers + body).length() + "\r\n" + headers + body
                + "\r\n";
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 7, 100, 1_000_000})
    void onlyHeadersThatJnatsWouldRefuseAreChanged(int step) throws IOException {
        String lookalike = message("", "ü", "") + "-ERR 'Authorization Violation'\r\n";
        String untouched = "INFO {}\r\nPING\r\n-ERR 'Permissions Violation for Publish to \"authentication\"'\r\n"
                + "MSG s 1 " + lookalike.length() + "\r\n" + lookalike + "\r\n"
                + message("", "NATS/1.0 408 Request Timeout\r\nA: 1\r\n\r\n", "")
                + message(" ", "NATS/1.0 503\r\n\r\n", "")
                + message("r ", "NATS/1.0\r\nA:" + "x".repeat(step < 7 ? 1 : 70_000) + "\r\n\r\n", lookalike);
        assertEquals(
                untouched + message("r ", "NATS/1.0\r\nA:=?UTF-8?B?/A==?=\r\n\r\n", "ü") + untouched,
                filtered(untouched + message("r ", "NATS/1.0\r\nA: ü\r\n\r\n", "ü") + untouched, step));
    }

    @Test
    void jnatsReadsWhateverComesOutAndTakesNoStoredMessageForAStatus() throws IOException {
        List<String> pieces =
                List.of("\r\n", "\r\n", "\r\n", "\r", "\n", ":", ": ", " ", "\t", "a", "Nats-", "ü", "\0", "503");
        var random = new Random(1);
        for (int round = 0; round < 20_000; round++) {
            var headers = new StringBuilder(round % 8 == 0 ? "" : round % 2 == 0 ? "NATS/1.0" : "NATS/1.0\r\n");
            random.ints(random.nextInt(7), 0, pieces.size()).forEach(piece -> headers.append(pieces.get(piece)));
            headers.append(round % 5 == 0 ? "" : "\r\n\r\n");
            boolean stored = random.nextBoolean();

            String frame = filtered(message(stored ? "r " : "", headers.toString(), "body"), 1000);
            String block = frame.substring(frame.indexOf('\n') + 1, frame.length() - "body\r\n".length());
            assertEquals(message(stored ? "r " : "", block, "body"), frame);
            var parsed = new IncomingHeadersProcessor(block.getBytes(ISO_8859_1));
            assertFalse(stored && parsed.getStatus() != null, block);
        }
    }
}
