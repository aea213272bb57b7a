package dev.chan.examples;

import static dev.chan.examples.Outputs.outputOf;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(120)
class NameChangesTest {
    private static final List<String> EXPECTED = List.of(
            "directory: Oak is now Java",
            "directory: Mocha is now JavaScript",
            "mailer, catching up: hello, Java",
            "mailer, catching up: hello, JavaScript");

    @Test
    void inMemory() throws Exception {
        assertEquals(EXPECTED, outputOf("name-changes"));
    }

    @Test
    void onNatsTwiceInARow(@TempDir Path store) throws Exception {
        try (var server = new LocalNats(store)) {
            assertEquals(EXPECTED, outputOf("name-changes", server.url()));
            assertEquals(EXPECTED, outputOf("name-changes", server.url()));
        }
    }
}
