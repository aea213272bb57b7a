package dev.chan.bench.report;

import dev.chan.bench.probe.Processes;
import dev.chan.bench.programs.Programs;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What is compared with what. */
final class Plan {
    /** The first entrant is Chan, and the others are its rivals. */
    record Row(String label, List<Entrant> entrants) {}

    /** A geometric mean over some of a section's rows. */
    record Mean(String label, List<String> rows) {}

    record Section(String name, String title, List<Row> rows, List<Mean> means) {
        Section(String name, String title, List<Row> rows) {
            this(name, title, rows, List.of());
        }
    }

    static final String EVERYDAY = "everyday";
    static final String TWELVE = "twelve";
    static final String GO = "Go";
    static final String JDK = "JDK";

    private static final String MEAN = "geometric mean";
    private static final String CLASS_PATH = System.getProperty("java.class.path");
    private static final List<String> THE_TWELVE = List.of(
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
                everyday(),
                new Section(
                        TWELVE,
                        "The twelve workloads, on virtual threads",
                        rows(THE_TWELVE),
                        List.of(new Mean(MEAN, THE_TWELVE))),
                new Section(
                        "further",
                        "Five further programs",
                        rows(Programs.FURTHER),
                        List.of(new Mean(MEAN, Programs.FURTHER))),
                new Section(
                        "floors",
                        "Beside bare virtual threads",
                        Programs.WITH_FLOOR.stream().map(this::floor).toList()),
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
                        "Batches, and selects that are not prepared",
                        List.of(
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

    /** Any programs or workloads, beside Go and the JDK's queues where those can run them. */
    List<Row> rows(List<String> programs) {
        return programs.stream().map(this::row).toList();
    }

    private Section everyday() {
        List<String> programs = new ArrayList<>();
        List<String> choosing = new ArrayList<>();
        for (String program : Programs.EVERYDAY) {
            programs.add(program);
            if (Programs.WITH_CHOOSE.contains(program + Programs.CHOOSE)) {
                programs.add(program + Programs.CHOOSE);
            }
            choosing.add(programs.getLast());
        }
        return new Section(
                EVERYDAY,
                "Everyday programs",
                rows(programs),
                List.of(new Mean(MEAN, Programs.EVERYDAY), new Mean("the same with choose", choosing)));
    }

    private Row row(String program) {
        List<Entrant> entrants = ours(program);
        boolean oursAlone = program.matches("(batch|oneshot|choose|" + Programs.BARE + ").*|.*-inf");
        boolean everyday = Stream.of(Programs.EVERYDAY, Programs.WITH_CHOOSE, Programs.FURTHER)
                .anyMatch(names -> names.contains(program));
        if (!oursAlone && Processes.hasGo()) {
            entrants.add(new Entrant.GoPeer(program.replace(Programs.CHOOSE, "")));
        }
        if (!oursAlone && !everyday && !program.startsWith("select")) {
            entrants.add(java(JDK, program, "library=jdk"));
        }
        return new Row(program, entrants);
    }

    private Row floor(String program) {
        List<Entrant> entrants = ours(program);
        entrants.add(java("bare JVM", Programs.BARE + program));
        if (program.equals("ping-pong")) {
            entrants.add(java("bare spinning", Programs.BARE + "spinning"));
        }
        if (Processes.hasGo()) {
            entrants.add(new Entrant.GoPeer(program));
        }
        return new Row(program, entrants);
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
            entrants.add(new Entrant.Java("baseline", baseline.before(CLASS_PATH), theirs));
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
