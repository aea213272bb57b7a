package dev.chan.imageserver;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RequestParserTest {
    private static final RequestParser PARSER = new RequestParser(1000);
    private static final String BLANKS = " \t\r\u00a0\ufeff";
    private static final List<String> PIECES = List.of(
            "0",
            "1",
            "5",
            "9",
            "12",
            "1000",
            "1001",
            "4294967301",
            " ",
            "\t",
            "\r",
            "\n",
            "\r\n",
            "+",
            "-",
            ".",
            "x",
            "\ufeff",
            "\u00a0",
            "\0",
            "\033[2J",
            "\u202e",
            "\u2028",
            "\u0085",
            "٥",
            "😀",
            "\"",
            "\\",
            "GET /",
            "0".repeat(125));

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
    void aByteOrderMarkNamesTheEncoding(String encoding) throws Exception {
        for (String ending : List.of("", "\n", "\r\n")) {
            assertEquals(12, parse(("\ufeff12" + ending).getBytes(Charset.forName(encoding))));
        }
    }

    @Test
    void theLongestRequestIsReadAndOneByteMoreIsNot() throws Exception {
        String longest = "0".repeat(RequestParser.MAX_BYTES - 1) + "7";
        assertEquals(7, parse((longest + "\n").getBytes(UTF_8)));
        assertEquals(7, parse(longest.getBytes(UTF_8)));
        var refusal = assertThrows(Refusal.class, () -> parse((longest + "7\n").getBytes(UTF_8)));
        assertTrue(refusal.getMessage().startsWith("the request is too long"), refusal.getMessage());
    }

    @Test
    void endlessInputIsReadOnlyUpToTheLimit() {
        var read = new AtomicInteger();
        assertThrows(
                Refusal.class,
                () -> PARSER.read((into, offset, length) -> {
                    Arrays.fill(into, offset, offset + length, (byte) '1');
                    read.addAndGet(length);
                    return length;
                }));
        assertEquals(RequestParser.MAX_BYTES + 1, read.get());
    }

    /** Any bytes, however they are split, give the size that a plain model gives, or else one safe line. */
    @Test
    void fuzzedRequestsAgreeWithAModel() throws IOException {
        long seed = Long.getLong("chan.seed", 1);
        int rounds = Boolean.getBoolean("chan.long") ? 5_000_000 : 30_000;
        var random = new Random(seed);
        int accepted = 0;
        for (int round = 0; round < rounds; round++) {
            byte[] request = randomRequest(random);
            var in = new ByteArrayInputStream(request);
            String about = "seed " + seed + ", request " + HexFormat.of().formatHex(request);
            int size = 0;
            try {
                size = PARSER.read((into, offset, length) -> in.read(into, offset, 1 + random.nextInt(length)));
                accepted++;
            } catch (Refusal refusal) {
                String reason = refusal.getMessage();
                assertTrue(reason.contains("from 1 to 1000") && reason.length() < 600, about);
                assertTrue(reason.matches("[^\\p{Cc}\\p{Cf}\\p{Cs}\\p{Zl}\\p{Zp}]+"), about);
            }
            assertEquals(model(request), size, about);
        }
        assertTrue(accepted > rounds / 20 && accepted < rounds / 2, accepted + " accepted: the mix is lopsided");
    }

    private static byte[] randomRequest(Random random) {
        var request = new ByteArrayOutputStream();
        for (int pieces = random.nextInt(6); pieces > 0; pieces--) {
            if (random.nextInt(10) == 0) {
                request.write(random.nextInt(0xfe)); // any byte but those of a UTF-16 mark, which the model lacks
            } else {
                request.writeBytes(PIECES.get(random.nextInt(PIECES.size())).getBytes(UTF_8));
            }
        }
        return request.toByteArray();
    }

    /** The size, or 0 for a refusal. */
    private static int model(byte[] request) {
        int end = 0;
        while (end < request.length && request[end] != '\n') {
            end++;
        }
        var text = new StringBuilder(new String(request, 0, end, UTF_8));
        for (int side = 0; side < 2; side++) {
            while (!text.isEmpty() && (BLANKS + "\f\013").indexOf(text.charAt(0)) >= 0) {
                text.deleteCharAt(0);
            }
            text.reverse();
        }
        if (end > 256 || text.chars().anyMatch(c -> c > 127)) {
            return 0;
        }
        try {
            var number = new BigInteger(text.toString());
            return number.signum() > 0 && number.compareTo(BigInteger.valueOf(1000)) <= 0 ? number.intValue() : 0;
        } catch (NumberFormatException e) {
            return 0;
        }
    }

    private static int parse(byte[] request) throws IOException, Refusal {
        return PARSER.read(new ByteArrayInputStream(request)::read);
    }
}
