package dev.chan.bench.report;

import dev.chan.bench.probe.Processes;
import dev.chan.bench.programs.Cost;
import dev.chan.bench.programs.Measure;
import dev.chan.bench.programs.Programs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.runner.RunnerException;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** Measures Chan and its rivals in turn, round after round, so that a change in the machine's mood reaches all alike. */
@Command(
        name = "run.sh",
        sortOptions = false,
        description =
                "Compares Chan with Go, Kotlin, Jox and the JDK. The other commands are probes, load, simulation and jmh.",
        footer = "Go is the newest that scripts/newer-tools can get. GO=go takes the one on the PATH instead.")
public final class Compare implements Callable<Integer> {
    private static final List<String> HEADLINE = List.of(Plan.EVERYDAY, Plan.TWELVE, Plan.EXTREMES, Plan.IDLE);

    @Spec
    @SuppressWarnings("NullAway.Init") // picocli sets it.
    private CommandSpec spec;

    @Parameters(
            paramLabel = "WHAT",
            description = {
                "Tables (everyday, crowds, twelve, extremes, idle, scale, platform, unbounded, forms, latency, png, topics, nats) or programs, such as daisy, or workloads of any shape, such as 3x5-7. \"headline\" stands for everyday, twelve, extremes and idle. The default is all tables."
            })
    private List<String> chosen = new ArrayList<>();

    @Option(names = "--quick", description = "One round, of the headline tables unless others are named.")
    private boolean quick;

    @Option(names = "--smoke", description = "Run everything once, briefly, to see that it works.")
    private boolean smoke;

    @Option(names = "--rounds", description = "How many rounds (default: 3).")
    private int rounds;

    @Option(names = "--baseline", paramLabel = "JAR|COMMIT", description = "Another chan-core, as a further rival.")
    private @Nullable Path baseline;

    @Option(
            names = "--only",
            paramLabel = "RIVAL",
            split = ",",
            description = "Run only these rivals, such as Go,baseline.")
    private List<String> only = new ArrayList<>();

    @Option(names = "--java", paramLabel = "PATH", description = "The java command to measure with.")
    private Path java = Path.of(System.getProperty("java.home"), "bin", "java");

    @Option(names = "--jvm-flag", paramLabel = "FLAG", description = "A flag for each measured JVM; may be repeated.")
    private List<String> jvmFlags = new ArrayList<>();

    @Option(names = "--carriers", paramLabel = "N", description = "How many carrier threads, and Go's GOMAXPROCS.")
    private int carriers;

    @Option(names = "--crowd", paramLabel = "N", description = "Multiplies the number of goroutines.")
    private int crowd = 1;

    @Option(names = "--warm-up", paramLabel = "MS", description = "The least for each JVM (default: ${DEFAULT-VALUE}).")
    private int warmUp = Measure.WARM_UP_MILLIS;

    @Option(names = "--measure", paramLabel = "MS", description = "For each process (default: ${DEFAULT-VALUE}).")
    private int measure = Measure.MEASURE_MILLIS;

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
        var setup = new Setup(java, jvmFlags, carriers, crowd, smoke ? 0 : warmUp, smoke ? 10 : measure);
        int total = rounds > 0 ? rounds : smoke || quick ? 1 : 3;
        List<Plan.Section> sections = sections(plan());
        checkRivals(sections);
        System.out.println(conditions(setup));
        System.out.println("Medians over the rounds. Ratios are of time, with their range. CPU time is in brackets.");
        Map<String, Scores> results = new LinkedHashMap<>();
        for (Plan.Section section : sections) {
            var scores = new Scores();
            for (int round = 1; round <= total; round++) {
                for (Plan.Row row : section.rows()) {
                    System.err.printf(
                            Locale.ROOT, "round %d/%d  %-10s %-22s", round, total, section.name(), row.label());
                    measure(row, row.conditions().apply(setup), scores);
                }
            }
            results.put(section.name(), scores);
            report(section, scores);
        }
        String summary = Summary.of(results);
        if (!summary.isEmpty()) {
            System.out.printf("%n### Summary%n%n%s", summary);
        }
        return 0;
    }

    private Plan plan() {
        try {
            return new Plan(baseline == null ? null : Baseline.of(baseline));
        } catch (IOException e) {
            throw new ParameterException(spec.commandLine(), "--baseline must be a jar of chan-core: " + e, e);
        }
    }

    private List<Plan.Section> sections(Plan plan) {
        if (chosen.isEmpty() && !quick) {
            return plan.all();
        }
        List<String> names = new ArrayList<>(chosen.isEmpty() ? HEADLINE : chosen);
        if (names.remove("headline")) {
            names.addAll(HEADLINE);
        }
        List<Plan.Section> sections = new ArrayList<>();
        for (Plan.Section section :
                Stream.concat(Stream.of(plan.crowds()), plan.all().stream()).toList()) {
            if (names.removeIf(section.name()::equals)) {
                sections.add(section);
            }
        }
        if (!names.isEmpty()) {
            sections.add(new Plan.Section(
                    "chosen", "Chosen programs", plan.rows(names), List.of(new Plan.Mean("geometric mean", names))));
        }
        return sections;
    }

    private void checkRivals(List<Plan.Section> sections) {
        List<String> names = sections.stream()
                .flatMap(section -> section.rows().stream())
                .flatMap(row -> row.entrants().stream())
                .map(Entrant::name)
                .distinct()
                .toList();
        if (!names.containsAll(only)) {
            throw new ParameterException(spec.commandLine(), "--only must name some of " + names + ", got " + only);
        }
    }

    private void measure(Plan.Row row, Setup setup, Scores scores)
            throws RunnerException, IOException, InterruptedException {
        for (Entrant entrant : row.entrants()) {
            if (only.isEmpty() || entrant.name().equals(Scores.OURS) || only.contains(entrant.name())) {
                Cost cost = entrant.measure(setup);
                scores.add(row.label(), entrant.name(), cost);
                System.err.printf(Locale.ROOT, "  %s %.1f", entrant.name(), cost.elapsed());
            }
        }
        System.err.println();
    }

    private static void report(Plan.Section section, Scores scores) throws IOException {
        System.out.printf("%n### %s%n%n%s", section.title(), Table.of(scores, section.means()));
        if (section.name().equals(Plan.EVERYDAY)) {
            Path chart = Files.createDirectories(Processes.TARGET).resolve("benchmarks.svg");
            Files.writeString(chart, Chart.of(scores));
            System.out.printf("%nChart: %s%n", chart);
        }
    }

    private static String conditions(Setup setup) throws IOException, InterruptedException {
        String java = Processes.output(List.of(setup.java().toString(), "--version"), Map.of());
        List<String> parts = new ArrayList<>(java.lines().limit(1).toList());
        parts.add(setup.allJvmFlags().isEmpty() ? "default flags" : String.join(" ", setup.allJvmFlags()));
        if (Processes.hasGo()) {
            parts.add(Processes.output(List.of(Processes.GO_PEER.toString(), "version"), Map.of()));
        }
        Cost turn = new Entrant.Java("", System.getProperty("java.class.path"), List.of(Programs.CORE_DISTANCE))
                .measure(setup);
        parts.add(Runtime.getRuntime().availableProcessors() + " cores, " + Math.round(turn.elapsed()) + " ns apart");
        if (setup.crowd() > 1) {
            parts.add(setup.crowd() + " times the goroutines");
        }
        return String.join(", ", parts) + ".";
    }
}
