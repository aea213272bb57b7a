package dev.chan.bench.load;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A server in a JVM of its own, and what can be seen of it from outside. */
final class ServerProcess implements AutoCloseable {
    private static final Path TOOLS = Path.of(System.getProperty("java.home"), "bin");
    private static final Pattern READY = Pattern.compile("listening on .*:(\\d+)\\R");
    private static final int TIMEOUT_MILLIS = 120_000;

    private final Path log = Files.createTempFile("image-server", ".log");
    private final Process process;
    private final int port;

    /** Every generation sleeps for exactly {@code sleepMillis}. */
    ServerProcess(String classPath, List<String> jvmFlags, int sleepMillis) throws IOException, InterruptedException {
        log.toFile().deleteOnExit();
        List<String> command = new ArrayList<>(List.of(TOOLS.resolve("java").toString(), "-cp", classPath));
        command.addAll(jvmFlags);
        command.addAll(List.of("dev.chan.imageserver.Main", "server", "--port=0"));
        command.addAll(List.of("--min-delay-ms=" + sleepMillis, "--max-delay-ms=" + sleepMillis));
        process = new ProcessBuilder(command)
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        port = awaitPort();
    }

    private int awaitPort() throws IOException, InterruptedException {
        while (process.isAlive()) {
            Matcher ready = READY.matcher(Files.readString(log));
            if (ready.find()) {
                return Integer.parseInt(ready.group(1));
            }
            Thread.sleep(20);
        }
        throw new IOException(
                "the server did not start: " + Files.readString(log).strip());
    }

    Socket connect() throws IOException {
        var socket = new Socket(InetAddress.getLoopbackAddress(), port);
        socket.setSoTimeout(TIMEOUT_MILLIS);
        return socket;
    }

    long generations() throws IOException {
        try (Stream<String> lines = Files.lines(log)) {
            return lines.filter(line -> line.contains("generating size=")).count();
        }
    }

    /** The peak, where the system keeps one, and otherwise the present figure. */
    long residentBytes() throws IOException {
        Path status = proc("status");
        return 1024
                * (Files.exists(status)
                        ? number("VmHWM:\\s*(\\d+)", Files.readString(status))
                        : number("(\\d+)", output("ps", "-o", "rss=", "-p", pid())));
    }

    long descriptors() throws IOException {
        if (!Files.exists(proc("fd"))) {
            return output("lsof", "-p", pid()).lines().count();
        }
        try (Stream<Path> descriptors = Files.list(proc("fd"))) {
            return descriptors.count();
        }
    }

    /** Virtual and platform threads, but for the scheduler's carriers, which come and go. */
    long threads() throws IOException {
        Path dump = Files.createTempFile("image-server", ".threads");
        try {
            jcmd("Thread.dump_to_file", "-overwrite", "\"" + dump + "\"");
            long threads = Files.readAllLines(dump).stream()
                    .filter(line -> line.startsWith("#") && !line.contains("ForkJoinPool"))
                    .count();
            if (threads == 0) {
                throw new IOException("jcmd listed no threads");
            }
            return threads;
        } finally {
            Files.delete(dump);
        }
    }

    /** What is left after a full collection. */
    long liveHeapBytes() throws IOException {
        return number("Total\\s+\\d+\\s+(\\d+)", jcmd("GC.class_histogram"));
    }

    private String jcmd(String... arguments) throws IOException {
        return output(Stream.concat(Stream.of(TOOLS.resolve("jcmd").toString(), pid()), Stream.of(arguments))
                .toArray(String[]::new));
    }

    private Path proc(String name) {
        return Path.of("/proc", pid(), name);
    }

    private String pid() {
        return Long.toString(process.pid());
    }

    private static String output(String... command) throws IOException {
        try (var out =
                new ProcessBuilder(command).redirectErrorStream(true).start().getInputStream()) {
            return new String(out.readAllBytes(), UTF_8);
        }
    }

    private static long number(String regex, String text) throws IOException {
        Matcher found = Pattern.compile(regex).matcher(text);
        if (!found.find()) {
            throw new IOException("expected " + regex + " in: " + text.strip());
        }
        return Long.parseLong(found.group(1));
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }
}
