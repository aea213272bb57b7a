package dev.chan.bench.load;

import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Runs the load scenarios, each against a server JVM of its own on a free loopback port, and prints what it found.
 *
 * <p>Usage: {@code LoadDriver [SERVER.jar] [SCENARIO...]}. Without a jar the server is taken from the class path, and
 * without a scenario all are run. The exit code is 0 if every target was met, 1 if not and 2 for a wrong argument.
 */
public final class LoadDriver {
    private static final Duration TIME_LIMIT = Duration.ofMinutes(15);

    private interface Scenario {
        void run() throws Exception;
    }

    private LoadDriver() {}

    /** See the class's description. */
    public static void main(String[] args) {
        List<String> chosen = new ArrayList<>(List.of(args));
        boolean jarGiven = !chosen.isEmpty() && chosen.getFirst().endsWith(".jar");
        String classPath = jarGiven ? chosen.removeFirst() : System.getProperty("java.class.path");

        var report = new Report();
        var load = new Scenarios(classPath, report);
        Map<String, Scenario> scenarios = new LinkedHashMap<>();
        scenarios.put("crowd", load::crowd);
        scenarios.put("all-sizes", load::allSizes);
        scenarios.put("largest", load::largest);
        scenarios.put("endurance", load::endurance);
        if (!scenarios.keySet().containsAll(chosen)) {
            System.err.println("the scenarios are " + String.join(", ", scenarios.keySet()) + "; got " + chosen);
            System.exit(2);
        }

        endInTime();
        System.out.println(
                "Java " + Runtime.version() + ", " + Runtime.getRuntime().availableProcessors() + " cores");
        if (!chosen.isEmpty()) {
            scenarios.keySet().retainAll(chosen);
        }
        scenarios.forEach((name, scenario) -> {
            System.out.println("\n" + name);
            try {
                scenario.run();
            } catch (Exception e) {
                report.check(false, "it could not finish: " + e);
            }
        });
        System.out.println(report.passed() ? "\nAll targets were met." : "\nA target was missed.");
        System.exit(report.passed() ? 0 : 1);
    }

    /** Whatever happens, this process ends and takes its servers with it. */
    private static void endInTime() {
        Runtime.getRuntime()
                .addShutdownHook(
                        new Thread(() -> ProcessHandle.current().children().forEach(ProcessHandle::destroyForcibly)));
        Thread.ofPlatform().daemon().start(() -> {
            try {
                Thread.sleep(TIME_LIMIT);
            } catch (InterruptedException e) {
                return;
            }
            System.err.println("giving up after " + TIME_LIMIT.toMinutes() + " minutes");
            System.exit(1);
        });
    }
}
