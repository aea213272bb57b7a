package dev.chan.bench.probe;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** Runs the other processes that a measurement needs. */
public final class Processes {
    /** The build folder, where run.sh puts the Go peer and where reports go. */
    public static final Path TARGET = Path.of(System.getProperty("chan.target", "target"));

    public static final Path GO_PEER = TARGET.resolve("go-peer");

    /** The programs on Kotlin and Jox, which run.sh builds apart. */
    public static final Path RIVALS = TARGET.resolve("rivals.jar");

    private Processes() {}

    public static boolean hasGo() {
        return Files.isExecutable(GO_PEER);
    }

    public static String goPeer(String workload, int number) throws IOException, InterruptedException {
        return output(List.of(GO_PEER.toString(), workload, Integer.toString(number)), Map.of());
    }

    /** Runs a main class of this jar in a fresh JVM, on default flags. */
    static String java(Class<?> main, String name, int number) throws IOException, InterruptedException {
        String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
        return output(
                List.of(
                        java,
                        "-cp",
                        System.getProperty("java.class.path"),
                        main.getName(),
                        name,
                        Integer.toString(number)),
                Map.of());
    }

    /** What the command prints, when run with these variables added to its environment. */
    public static String output(List<String> command, Map<String, String> environment)
            throws IOException, InterruptedException {
        var builder = new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.INHERIT);
        builder.environment().putAll(environment);
        Process process = builder.start();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8).strip();
        if (process.waitFor() != 0) {
            throw new IOException(command + " failed with exit code " + process.exitValue());
        }
        return output;
    }
}
