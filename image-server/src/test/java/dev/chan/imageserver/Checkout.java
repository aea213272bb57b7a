package dev.chan.imageserver;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardCopyOption.COPY_ATTRIBUTES;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/**
 * A fresh clone in miniature, in a folder whose name has a space: the real scripts and poms, no jar yet, and on the PATH
 * a stand-in for Maven that "builds" by copying the jar under test.
 */
final class Checkout implements AutoCloseable {
    static final Path JAR = Path.of("target/image-server.jar").toAbsolutePath();

    // A process that is starting holds all of this JVM's open files, and a script that is open for writing cannot be
    // run.
    private static final Object WRITING_OR_STARTING = new Object();

    final Path root;

    /** The folder that commands run in. */
    final Path elsewhere;

    private final Path tools;
    private final List<Process> started = new CopyOnWriteArrayList<>();

    Checkout(Path folder) throws IOException {
        root = Files.createDirectory(folder.resolve("my clone"));
        elsewhere = Files.createDirectory(folder.resolve("else where"));
        tools = Files.createDirectory(folder.resolve("tools"));
        for (String name : List.of(
                "server.sh",
                "client.sh",
                "scripts/launch.sh",
                "pom.xml",
                ".mvn/jvm.config",
                "chan-core/pom.xml",
                "chan-nats/pom.xml",
                "image-server/pom.xml")) {
            Files.createDirectories(root.resolve(name).getParent());
            synchronized (WRITING_OR_STARTING) {
                Files.copy(Path.of("..", name), root.resolve(name), COPY_ATTRIBUTES);
            }
        }
        for (String module : List.of("chan-core", "chan-nats", "image-server")) {
            Files.writeString(
                    Files.createDirectories(root.resolve(module + "/src/main")).resolve("Source.java"), "");
        }
        mavenFirstDoes("");
    }

    /** Rewrites the stand-in, to run some shell commands before it builds. */
    void mavenFirstDoes(String commands) throws IOException {
        String script = String.join(
                "\n",
                "#!/bin/sh",
                "echo \"$*\" >>\"$TOOLS/builds\"",
                "echo chatter",
                commands,
                "mkdir -p image-server/target && cp \"$JAR\" image-server/target/image-server.jar\n");
        synchronized (WRITING_OR_STARTING) {
            Files.writeString(tools.resolve("mvn"), script).toFile().setExecutable(true);
        }
    }

    int builds() throws IOException {
        Path builds = tools.resolve("builds");
        return Files.exists(builds) ? Files.readAllLines(builds).size() : 0;
    }

    /** Starts a line of bash, in which $ROOT is the clone and $JAR the jar under test. */
    Process start(String line) throws IOException {
        var builder = new ProcessBuilder("bash", "-c", line).directory(elsewhere.toFile());
        var environment = builder.environment();
        environment.keySet().removeAll(List.of("JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS"));
        environment.put("PATH", tools + File.pathSeparator + environment.get("PATH"));
        environment.put("JAVA_HOME", System.getProperty("java.home"));
        environment.put("ROOT", root.toString());
        environment.put("TOOLS", tools.toString());
        environment.put("JAR", JAR.toString());
        synchronized (WRITING_OR_STARTING) {
            Process process = builder.start();
            started.add(process);
            return process;
        }
    }

    Outcome run(String line) throws IOException, InterruptedException {
        return outcome(start(line));
    }

    static Outcome outcome(Process process) throws IOException, InterruptedException {
        int exitCode = process.waitFor(); // its output is small enough for the pipes
        return new Outcome(
                exitCode,
                new String(process.getInputStream().readAllBytes(), UTF_8),
                new String(process.getErrorStream().readAllBytes(), UTF_8));
    }

    @Override
    public void close() {
        started.forEach(process -> process.destroyForcibly().onExit().join());
    }
}
