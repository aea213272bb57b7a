package dev.chan.nats;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.chan.Chan;
import dev.chan.pubsub.Broker;
import dev.chan.task.Go;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** A listener in a JVM of its own, which prints each number before it acknowledges it. */
final class ListenerProcess implements AutoCloseable {
    static final String TOPIC = "numbers";
    private static final String STALLED = "stalled";

    private final Process process;
    private final Set<Integer> handled = ConcurrentHashMap.newKeySet();
    private final Chan<String> stalls = Chan.unbounded();
    private final Thread reader;

    /** Starts the JVM. On the number {@code stallAt} it stops in mid-message. */
    ListenerProcess(String url, String subscription, int stallAt) throws IOException {
        process = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-XX:TieredStopAtLevel=1",
                        "-XX:+UseSerialGC",
                        "-cp",
                        System.getProperty("java.class.path"),
                        ListenerProcess.class.getName(),
                        url,
                        subscription,
                        Integer.toString(stallAt))
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        reader = Go.go(this::readOutput);
    }

    ListenerProcess(String url, String subscription) throws IOException {
        this(url, subscription, -1);
    }

    private void readOutput() throws IOException, InterruptedException {
        try (stalls;
                BufferedReader lines = process.inputReader(UTF_8)) {
            for (String line = lines.readLine(); line != null; line = lines.readLine()) {
                if (line.equals(STALLED)) {
                    stalls.send(line);
                } else {
                    handled.add(Integer.valueOf(line));
                }
            }
        }
    }

    Set<Integer> handled() {
        return handled;
    }

    void awaitStall() throws InterruptedException {
        stalls.recv();
    }

    /** {@code kill -9}, and reads the rest of what it printed. */
    void kill() throws InterruptedException {
        close();
        reader.join();
    }

    @Override
    public void close() {
        // The handle, because the process itself would also close the output that is yet to be read.
        process.toHandle().destroyForcibly();
        process.onExit().join();
    }

    public static void main(String[] args) throws IOException {
        int stallAt = Integer.parseInt(args[2]);
        try (Broker broker = NatsBroker.connect(args[0])) {
            broker.topic(TOPIC, Integer.class).listen(args[1], number -> {
                if (number == stallAt) {
                    System.out.println(STALLED);
                    Chan.never().recv();
                }
                System.out.println(number);
            });
            // The input ends with the test's JVM, so this one never outlives it.
            System.in.transferTo(OutputStream.nullOutputStream());
        }
    }
}
