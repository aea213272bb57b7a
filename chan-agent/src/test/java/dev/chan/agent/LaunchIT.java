package dev.chan.agent;

import static java.time.Duration.ofHours;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.verify;
import static org.mockito.Mockito.when;

import dev.chan.task.DeadlockException;
import dev.chan.test.Simulation;
import java.io.File;
import java.io.ObjectStreamClass;
import java.io.Serializable;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.jacoco.core.analysis.Analyzer;
import org.jacoco.core.analysis.CoverageBuilder;
import org.jacoco.core.tools.ExecFileLoader;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The agent in JVMs of its own: beside other agents, on the module path, and with classes that it finds hard. */
class LaunchIT {
    private static final String AGENT = "-javaagent:" + System.getProperty("chan.agent.jar");
    private static final String CLASS_PATH = System.getProperty("java.class.path");

    private static final String SLEEPS = """
            public class Sleeps {
                public static void main(String[] args) throws Exception {
                    dev.chan.test.Simulation.run(() -> {
                        Thread.sleep(3_600_000);
                        System.out.println(java.time.Instant.now());
                    });
                    %s
                }
                %s
            }
            """;

    @TempDir
    Path folder;

    @SuppressWarnings("serial") // Its default version is what is tested.
    static class Stock implements Serializable {
        private int items = 1;

        synchronized int take() {
            return items--;
        }

        static synchronized long versionOfThis() {
            return ObjectStreamClass.lookup(Stock.class).getSerialVersionUID();
        }

        public static void main(String[] args) {
            System.out.println(versionOfThis());
        }
    }

    @SuppressWarnings("DirectInvocationOnMock") // The mock itself is what is tested.
    static final class Mocks {
        private Mocks() {}

        public static void main(String[] args) throws Exception {
            Stock mocked = mock(Stock.class);
            when(mocked.take()).thenReturn(7);
            Simulation.run(() -> {
                Thread.sleep(ofHours(1));
                System.out.println(mocked.take() + " " + new Stock().take() + " " + Instant.now());
            });
            verify(mocked).take();
            assertThrows(
                    DeadlockException.class, () -> Simulation.explore(200, () -> BlockingBugs.monitorOrder(false)));
        }
    }

    private String run(String tool, String... arguments) throws Exception {
        List<String> command = new ArrayList<>(List.of(arguments));
        command.addFirst(Path.of(System.getProperty("java.home"), "bin", tool).toString());
        Path output = folder.resolve("output");
        Process process = new ProcessBuilder(command)
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(output.toFile())
                .start();
        try {
            int status = process.waitFor();
            assertEquals(0, status, Files.readString(output));
            return Files.readString(output).strip();
        } finally {
            process.destroyForcibly();
        }
    }

    private static String jarOf(String className) throws Exception {
        URL location = Class.forName(className, false, LaunchIT.class.getClassLoader())
                .getProtectionDomain()
                .getCodeSource()
                .getLocation();
        return Path.of(location.toURI()).toString();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void worksBesideMockitoAndJacocoInEitherOrder(boolean first) throws Exception {
        List<String> agents = List.of(
                AGENT,
                "-javaagent:" + jarOf("org.mockito.Mockito"),
                "-javaagent:" + jarOf("org.jacoco.agent.rt.RT") + "=destfile=coverage,includes=dev.chan.*");
        List<String> command = new ArrayList<>(first ? agents : agents.reversed());
        command.addAll(List.of("-Xshare:off", "-cp", CLASS_PATH, Mocks.class.getName()));
        String output = run("java", command.toArray(String[]::new));
        assertTrue(output.endsWith("7 1 2000-01-01T01:00:00Z") && !output.contains("chan-agent"), output);

        var recorded = new ExecFileLoader();
        recorded.load(folder.resolve("coverage").toFile());
        var coverage = new CoverageBuilder();
        try (var file = Stock.class.getResourceAsStream("LaunchIT$Stock.class")) {
            new Analyzer(recorded.getExecutionDataStore(), coverage).analyzeClass(file, "Stock");
        }
        assertEquals(
                2, coverage.getClasses().iterator().next().getMethodCounter().getCoveredCount());
    }

    @Test
    void worksOnTheModulePathWithNoWarningAndAllClassesVerified() throws Exception {
        Files.writeString(folder.resolve("module-info.java"), "module app { requires dev.chan; }");
        Files.writeString(folder.resolve("Sleeps.java"), "package app; " + SLEEPS.formatted("", ""));
        String modules = jarOf("dev.chan.Chan")
                + File.pathSeparator
                + jarOf("org.jctools.queues.MpscArrayQueue")
                + File.pathSeparator
                + jarOf("org.jspecify.annotations.Nullable");
        run("javac", "-p", modules, "-d", "app", "module-info.java", "Sleeps.java");
        assertEquals(
                "2000-01-01T01:00:00Z",
                run("java", AGENT, "-Xverify:all", "-p", modules + File.pathSeparator + "app", "-m", "app/app.Sleeps"));
    }

    @Test
    void worksWhenRenamedAndWhenGivenTwice() throws Exception {
        Files.copy(Path.of(System.getProperty("chan.agent.jar")), folder.resolve("renamed.jar"));
        Files.writeString(folder.resolve("Sleeps.java"), SLEEPS.formatted("", ""));
        String flag = "-javaagent:renamed.jar";
        assertEquals("2000-01-01T01:00:00Z", run("java", flag, flag, "-Xshare:off", "-cp", CLASS_PATH, "Sleeps.java"));
    }

    @Test
    void classThatCannotBeRewrittenGetsOneWarningAndStillRuns() throws Exception {
        String huge = "static class Huge { static volatile int n; static int sum() { " + "n++;".repeat(5_000)
                + " return n; } }";
        Files.writeString(
                folder.resolve("Sleeps.java"), SLEEPS.formatted("System.out.println(Huge.sum() + Huge.sum());", huge));
        List<String> lines =
                run("java", AGENT, "-cp", CLASS_PATH, "Sleeps.java").lines().toList();
        assertEquals(3, lines.size(), lines::toString);
        assertTrue(lines.stream().anyMatch(line -> line.startsWith("WARNING: chan-agent cannot rewrite Sleeps$Huge")));
        assertEquals("15000", lines.getLast());
    }

    @Test
    void serializedFormIsTheSameAsWithoutTheAgent() throws Exception {
        assertEquals(run("java", "-cp", CLASS_PATH, Stock.class.getName()), String.valueOf(Stock.versionOfThis()));
    }
}
