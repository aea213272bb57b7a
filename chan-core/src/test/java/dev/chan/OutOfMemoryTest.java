package dev.chan;

import static java.util.concurrent.TimeUnit.MINUTES;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Fills the heap, so it has a JVM of its own. */
class OutOfMemoryTest {
    @Test
    void anUnboundedChannelThatFilledTheHeapLosesNothingAndStillCloses(@TempDir Path folder)
            throws IOException, InterruptedException {
        Path output = folder.resolve("output");
        String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
        String classPath = System.getProperty("java.class.path");
        Process flood = new ProcessBuilder(java, "-Xmx16m", "-cp", classPath, Flood.class.getName())
                .redirectErrorStream(true)
                .redirectOutput(output.toFile())
                .start();
        try {
            assertTrue(flood.waitFor(1, MINUTES), "the channel is stuck");
            assertEquals(0, flood.exitValue(), Files.readString(output));
        } finally {
            flood.destroyForcibly();
        }
    }

    static final class Flood {
        private static final AtomicReference<byte[]> RESERVE = new AtomicReference<>(new byte[4 << 20]);

        public static void main(String[] args) throws InterruptedException {
            Chan<String> chan = Chan.unbounded();
            int sent = 0;
            try {
                while (true) {
                    chan.send("filler");
                    sent++;
                }
            } catch (OutOfMemoryError expected) {
                RESERVE.set(null);
            }
            chan.send("last");
            chan.close();

            for (int i = 0; i < sent; i++) {
                assertEquals("filler", chan.recv());
            }
            assertEquals("last", chan.recv());
            assertEquals(new RecvResult.Closed<String>(null), chan.tryRecv());
        }
    }
}
