package dev.chan.bench.report;

import dev.chan.bench.probe.Processes;
import dev.chan.bench.programs.Programs;
import java.io.File;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What is compared with what. */
final class Plan {
    /** The first entrant is Chan, and the others are its rivals. All run under the same conditions. */
    record Row(String label, List<Entrant> entrants, UnaryOperator<Setup> conditions) {
        Row(String label, List<Entrant> entrants) {
            this(label, entrants, UnaryOperator.identity());
        }
    }

    /** A geometric mean over some of a section's rows. */
    record Mean(String label, List<String> rows) {}

    record Section(String name, String title, List<Row> rows, List<Mean> means) {
        Section(String name, String title, List<Row> rows) {
            this(name, title, rows, List.of());
        }
    }

    static final String EVERYDAY = "everyday";
    static final String TWELVE = "twelve";
    static final String CROWDS = "crowds";
    static final String EXTREMES = "extremes";
    static final String IDLE = "idle";

    static final String MANY_CARRIERS = "stages on 64 carriers";
    static final String LONG_DAISY = "daisy at ten times the size";

    static final String BASELINE = "baseline";
    static final String KOTLIN = "Kotlin";
    static final String JOX = "Jox";
    static final String PLAIN = "plain";
    static final String SYNCHRONOUS = "SynchronousQueue";
    static final String GO = "Go";
    static final String JDK = "JDK";

    private static final String MEAN = "geometric mean";
    private static final String CLASS_PATH = System.getProperty("java.class.path");
    static final List<String> THE_TWELVE = List.of(
            "alone-100",
            "ping-pong",
            "1x1-0",
            "1x1-100",
            "1x1-1024",
            "4x4-0",
            "4x4-100",
            "chain-0",
            "chain-16",
            "request-16",
            "select4-0",
            "select4-100");

    private final @Nullable Baseline baseline;

    Plan(@Nullable Baseline baseline) {
        this.baseline = baseline;
    }

    List<Section> all() {
        return List.of(
                new Section(
                        EVERYDAY,
                        "Everyday programs",
                        Programs.EVERYDAY.stream()
                                .map(name -> row(name, Programs.CROWDS.contains(name)))
                                .toList(),
                        List.of(new Mean(MEAN, Programs.EVERYDAY), new Mean("the five crowds", Programs.CROWDS))),
                new Section(
                        TWELVE,
                        "The twelve workloads, on virtual threads",
                        rows(THE_TWELVE),
                        List.of(new Mean(MEAN, THE_TWELVE))),
                new Section(EXTREMES, "Many carriers, and very many goroutines", List.of(manyCarriers(), longDaisy())),
                new Section(
                        IDLE,
                        "A service at 5,000 requests a second: read the CPU time, in brackets",
                        Programs.IDLE.stream().map(this::idle).toList()),
                new Section(
                        "scale",
                        "Many senders, and wide selects",
                        rows(List.of("100x1-100", "1000x1-100", "select2-100", "select16-100", "select1000-100"))),
                new Section(
                        "platform",
                        "Platform threads",
                        List.of(
                                against("ping-pong", "platform", "jdk"),
                                against("1x1-0", "platform", "jdk"),
                                against("4x4-0", "platform", "jdk"),
                                against("1x1-100", "platform", "jdk", "jdk-linked"),
                                against("1x1-1024", "platform", "jdk", "jdk-linked", "jctools"),
                                against("4x4-100", "platform", "jdk", "jdk-linked"))),
                new Section(
                        "unbounded",
                        "The unbounded channel",
                        Stream.of("alone-inf", "1x1-inf", "4x4-inf")
                                .map(workload -> against(workload, "virtual", "jdk-linked", "jdk-transfer"))
                                .toList()),
                new Section(
                        "forms",
                        "Batches, and the forms of select",
                        List.of(
                                form("select-done-choose", "select-done"),
                                form("select-timeout-choose", "select-timeout"),
                                form("stages-choose", "stages"),
                                form("batch64-1024", "1x1-1024"),
                                form("oneshot4-100", "select4-100"),
                                form("choose4-100", "select4-100"))),
                new Section(
                        "latency",
                        "A round trip of two hand-offs",
                        List.of(latency(0, 50), latency(0, 99), latency(100, 50), latency(100, 99))),
                new Section("png", "Generating a PNG", List.of(methods("size 300", "PngBenchmark", "imageIo"))),
                new Section("topics", "A direct topic", List.of(methods("send", "DirectTopicBenchmark", "guava"))),
                new Section(
                        "nats",
                        "The NATS broker",
                        List.of(
                                methods("send and deliver", "NatsBenchmark", "jnats"),
                                methods("send a batch", "NatsBatchBenchmark", "jnats"))));
    }

    /** A part of the everyday programs, so it is run only when it is named. */
    Section crowds() {
        return new Section(CROWDS, "Crowds", rows(Programs.CROWDS), List.of(new Mean(MEAN, Programs.CROWDS)));
    }

    /** Any programs or workloads, beside each rival that can run them. */
    List<Row> rows(List<String> programs) {
        return programs.stream()
                .map(program -> Programs.IDLE.contains(program) ? idle(program) : row(program, true))
                .toList();
    }

    private Row row(String program, boolean withFloor) {
        List<Entrant> entrants = ours(program);
        if (program.matches("(batch|oneshot|choose).*|.*-inf|" + Programs.CORE_DISTANCE)) {
            return new Row(program, entrants);
        }
        addGo(entrants, program.replace(Programs.CHOOSE, ""));
        if (Programs.EVERYDAY.contains(program)) {
            if (Files.exists(Processes.RIVALS)) {
                entrants.addAll(List.of(rival(KOTLIN, program), rival(JOX, program)));
            }
            if (withFloor && !Programs.WITHOUT_FLOOR.contains(program)) {
                entrants.add(java(PLAIN, program, "library=plain"));
            }
        } else if (!Programs.WITH_CHOOSE.contains(program) && !program.startsWith("select")) {
            entrants.add(java(JDK, program, "library=jdk"));
        }
        return new Row(program, entrants);
    }

    private Row manyCarriers() {
        List<Entrant> entrants = ours("stages");
        addGo(entrants, "stages");
        entrants.add(java(SYNCHRONOUS, "stages", "library=jdk"));
        return new Row(MANY_CARRIERS, entrants, setup -> setup.withCarriers(64));
    }

    private Row longDaisy() {
        List<Entrant> entrants = ours("daisy");
        addGo(entrants, "daisy");
        entrants.add(java(PLAIN, "daisy", "library=plain"));
        return new Row(LONG_DAISY, entrants, setup -> setup.withCrowd(10));
    }

    /** Measured for longer, since the system counts CPU time in steps of 10 ms, and these use little. */
    private Row idle(String service) {
        List<Entrant> entrants = ours(service);
        entrants.add(java(JDK, service, "library=jdk"));
        return new Row(service, entrants, setup -> setup.measuringLonger(3));
    }

    private static void addGo(List<Entrant> entrants, String program) {
        if (Processes.hasGo()) {
            entrants.add(new Entrant.GoPeer(program));
        }
    }

    private static Entrant rival(String name, String program) {
        return new Entrant.Java(
                name,
                CLASS_PATH + File.pathSeparator + Processes.RIVALS,
                List.of(program, "library=" + name.toLowerCase(Locale.ROOT)));
    }

    private Row form(String workload, String usual) {
        List<Entrant> entrants = ours(workload);
        entrants.add(java("usual form", usual));
        return new Row(workload, entrants);
    }

    private Row against(String workload, String threads, String... rivals) {
        List<Entrant> entrants = ours(workload, "threads=" + threads);
        for (String rival : rivals) {
            String name = switch (rival) {
                case "jdk-linked" -> "LinkedBlockingQueue";
                case "jdk-transfer" -> "LinkedTransferQueue";
                case "jctools" -> "spinning JCTools";
                default -> JDK;
            };
            entrants.add(java(name, workload, "threads=" + threads, "library=" + rival));
        }
        return new Row(workload, entrants);
    }

    /** This build and, if there is one, the baseline. */
    private List<Entrant> ours(String... arguments) {
        List<Entrant> entrants = new ArrayList<>(List.of(java(Scores.OURS, arguments)));
        if (baseline != null) {
            List<String> theirs = new ArrayList<>(List.of(arguments));
            theirs.set(0, baseline.versionOf(arguments[0]));
            entrants.add(new Entrant.Java(BASELINE, baseline.before(CLASS_PATH), theirs));
        }
        return entrants;
    }

    private static Entrant java(String name, String... arguments) {
        return new Entrant.Java(name, CLASS_PATH, List.of(arguments));
    }

    private static Row latency(int capacity, int percentile) {
        String benchmark = "LatencyBenchmark.roundTrip";
        return new Row(
                "capacity " + capacity + ", p" + percentile,
                List.of(
                        new Entrant.Jmh(
                                "Chan", benchmark, Map.of("library", "chan", "capacity", "" + capacity), percentile),
                        new Entrant.Jmh(
                                "JDK", benchmark, Map.of("library", "jdk", "capacity", "" + capacity), percentile)));
    }

    private static Row methods(String label, String benchmark, String rival) {
        return new Row(
                label,
                List.of(
                        new Entrant.Jmh("Chan", benchmark + ".chan", Map.of(), 0),
                        new Entrant.Jmh(rival, benchmark + "." + rival, Map.of(), 0)));
    }
}
