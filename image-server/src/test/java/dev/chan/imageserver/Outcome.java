package dev.chan.imageserver;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

/** How a command ended. */
record Outcome(int exitCode, String out, String err) {
    void assertFinished() {
        assertEquals("", err);
        assertEquals(0, exitCode);
        assertTrue(out.startsWith("finished"), out);
    }

    /** A failure is one line on standard error, with nothing of Java's in it, and no other output. */
    void assertFailed(int expectedCode, String text) {
        assertTrue(err.contains(text), toString());
        assertEquals(1, err.lines().count(), err);
        assertFalse(err.contains("Exception") || err.contains("finished"), err);
        assertEquals("", out);
        assertEquals(expectedCode, exitCode);
    }
}
