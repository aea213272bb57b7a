package dev.chan.bench.report;

import dev.chan.bench.probe.Processes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;
import org.openjdk.jmh.runner.RunnerException;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Measures Chan and its rivals in turn, round after round, so that a change in the machine's mood reaches all alike. */
@Command(
        name = "run.sh",
        description = "Compares Chan with Go and the JDK. The other commands are probes, load and jmh.")
public final class Compare implements Callable<Integer> {
    @Parameters(
            paramLabel = "WHAT",
            description = {
                "Sections (twelve, scale, platform, unbounded, forms, latency, png, topics, nats) or workloads of any shape, such as 3x5-7. The default is all sections."
            })
    private List<String> chosen = new ArrayList<>();

    @Option(names = "--quick", description = "Only the twelve workloads unless others are named, with a short warm-up.")
    private boolean quick;

    @Option(names = "--smoke", description = "Run everything once, briefly, to see that it works.")
    private boolean smoke;

    @Option(names = "--rounds", description = "How many rounds (default: 3).")
    private int rounds;

    @Option(
            names = {"-h", "--help"},
            usageHelp = true,
            description = "Show this help.")
    @SuppressWarnings("unused") // picocli reads it.
    private boolean help;

    private Compare() {}

    public static void main(String[] args) {
        System.exit(new CommandLine(new Compare()).execute(args));
    }

    @Override
    public Integer call() throws RunnerException, IOException, InterruptedException {
        if (!Processes.hasGo()) {
            System.err.println("Go is not installed (Debian: golang-go), so it is left out.");
        }
        var effort = smoke
                ? new Entrant.Effort(0, 10)
                : quick ? new Entrant.Effort(1400, 600) : new Entrant.Effort(3000, 1000);
        int total = rounds > 0 ? rounds : smoke ? 1 : 3;
        Map<Plan.Section, Scores> results = new LinkedHashMap<>();
        for (int round = 1; round <= total; round++) {
            for (Plan.Section section : sections()) {
                Scores scores = results.computeIfAbsent(section, unused -> new Scores());
                for (Plan.Row row : section.rows()) {
                    System.err.printf(
                            Locale.ROOT, "round %d/%d  %-10s %-18s", round, total, section.name(), row.label());
                    measure(row, effort, scores);
                }
            }
        }
        report(results);
        return 0;
    }

    private List<Plan.Section> sections() {
        if (chosen.isEmpty() && !quick) {
            return Plan.all();
        }
        List<String> names = new ArrayList<>(chosen.isEmpty() ? List.of(Plan.TWELVE) : chosen);
        List<Plan.Section> sections = new ArrayList<>();
        for (Plan.Section section : Plan.all()) {
            if (names.remove(section.name())) {
                sections.add(section);
            }
        }
        if (!names.isEmpty()) {
            sections.add(Plan.workloads("chosen", "Chosen workloads", names));
        }
        return sections;
    }

    private static void measure(Plan.Row row, Entrant.Effort effort, Scores scores)
            throws RunnerException, IOException, InterruptedException {
        for (Entrant entrant : row.entrants()) {
            double time = entrant.measure(effort);
            scores.add(row.label(), entrant.name(), time);
            System.err.printf(Locale.ROOT, "  %s %.1f", entrant.name(), time);
        }
        System.err.println();
    }

    private static void report(Map<Plan.Section, Scores> results) throws IOException {
        System.out.printf(
                "%nJava %s, %d cores. Medians over the rounds; ratios are of time, with their range.%n",
                Runtime.version(), Runtime.getRuntime().availableProcessors());
        for (var result : results.entrySet()) {
            boolean twelve = result.getKey().name().equals(Plan.TWELVE);
            System.out.printf(
                    "%n### %s%n%n%s", result.getKey().title(), result.getValue().table(twelve));
            if (twelve) {
                Path chart = Files.createDirectories(Processes.TARGET).resolve("benchmarks.svg");
                Files.writeString(chart, Chart.of(result.getValue()));
                System.out.printf("%nChart: %s%n", chart);
            }
        }
    }
}
