package dev.chan.test;

import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Reads what a failed simulation says. */
final class Reports {
    private Reports() {}

    static String text(Throwable thrown) {
        return thrown.getMessage() + "\n"
                + Arrays.stream(thrown.getSuppressed()).map(Reports::text).collect(Collectors.joining());
    }

    /** The part with the seed and the last steps. */
    static String replay(Throwable thrown) {
        return Arrays.stream(thrown.getSuppressed())
                .map(suppressed -> String.valueOf(suppressed.getMessage()))
                .filter(message -> message.startsWith("seed "))
                .findFirst()
                .orElseThrow();
    }

    static long seed(Throwable thrown) {
        Matcher seed = Pattern.compile("seed (-?\\d+)").matcher(replay(thrown));
        assertTrue(seed.find());
        return Long.parseLong(seed.group(1));
    }

    static void assertSays(Throwable thrown, String... parts) {
        String text = text(thrown);
        for (String part : parts) {
            assertTrue(text.contains(part), () -> "no \"" + part + "\" in:\n" + text);
        }
    }
}
