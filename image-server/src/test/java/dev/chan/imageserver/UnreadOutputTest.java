package dev.chan.imageserver;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.task.Go;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;

/** The server as a process on one carrier, whose outputs are pipes that nobody reads. */
@DisabledOnOs(OS.WINDOWS)
class UnreadOutputTest {
    private static final int SIGTERM = 128 + 15;

    // Each makes two lines, of 40 bytes or more. A pipe holds 64 kB.
    private static final int REQUESTS_TO_FILL_A_PIPE = 1500;

    private Process server;
    private int port;

    /** A server in which, once a byte comes on standard input, goroutines die and leave their stack traces. */
    static final class WithFailures {
        public static void main(String[] args) {
            Thread.ofPlatform().daemon().start(() -> {
                try {
                    System.in.read();
                    for (int i = 0; i < 1000; i++) {
                        Go.go(WithFailures::fail).join();
                    }
                    System.out.println("all have failed");
                } catch (IOException | InterruptedException e) {
                    throw new AssertionError(e);
                }
            });
            Main.main(args);
        }

        private static void fail() {
            throw new IllegalStateException("planted ".repeat(100));
        }
    }

    @AfterEach
    void endServer() {
        server.destroyForcibly().onExit().join();
    }

    @Test
    void withStandardOutputFullItServesAndExitsOnSigterm() throws Exception {
        start(Main.class);
        fetch(REQUESTS_TO_FILL_A_PIPE);
        assertExitsOnSigterm();
    }

    @Test
    void withStandardOutputClosedItServesAndExitsOnSigterm() throws Exception {
        start(Main.class);
        server.getInputStream().close();
        fetch(10);
        assertExitsOnSigterm();
    }

    @Test
    void withStandardErrorFullItServesAndExitsOnSigterm() throws Exception {
        start(WithFailures.class);
        server.getOutputStream().write('\n');
        server.getOutputStream().flush();
        assertEquals("all have failed", server.inputReader().readLine());
        fetch(10);
        assertExitsOnSigterm();
        assertTrue(server.errorReader().lines().anyMatch(line -> line.contains("planted")));
    }

    @Test
    void aLateReaderIsToldHowManyLinesItMissed() throws Exception {
        start(Main.class);
        int requests = Outlet.CAPACITY / 2 + REQUESTS_TO_FILL_A_PIPE;
        fetch(requests);

        Pattern gap = Pattern.compile("\\S+Z dropped (\\d+) log lines: .*");
        int lines = 0;
        int missed = 0;
        while (lines + missed < 2 * requests) {
            String line = server.inputReader().readLine();
            assertNotNull(line);
            Matcher count = gap.matcher(line);
            if (count.matches()) {
                missed += Integer.parseInt(count.group(1));
            } else {
                lines++;
            }
        }
        assertTrue(missed > 0);
        assertEquals(2 * requests, lines + missed);
    }

    private void start(Class<?> main) throws IOException {
        server = new ProcessBuilder(List.of(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-Djdk.virtualThreadScheduler.parallelism=1",
                        "-Djdk.virtualThreadScheduler.maxPoolSize=1",
                        "-cp",
                        System.getProperty("java.class.path"),
                        main.getName(),
                        "server",
                        "--port=0",
                        "--max-delay-ms=0"))
                .start();
        // The test's own timeout cannot interrupt a read from a pipe.
        CompletableFuture.delayedExecutor(4, TimeUnit.MINUTES).execute(server::destroyForcibly);
        String ready = String.valueOf(server.inputReader().readLine());
        assertTrue(ready.startsWith("listening on "), ready);
        port = Integer.parseInt(ready.substring(ready.lastIndexOf(':') + 1));
    }

    private void fetch(int times) throws IOException {
        byte[] board = Checkerboard.png(1);
        for (int i = 0; i < times; i++) {
            assertArrayEquals(board, Wire.to(port).send("1\n").reply());
        }
    }

    private void assertExitsOnSigterm() throws InterruptedException {
        assertTrue(server.toHandle().destroy()); // Process.destroy would also close the pipes
        assertEquals(SIGTERM, server.waitFor());
    }
}
