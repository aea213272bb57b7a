package dev.chan.bench.report;

import dev.chan.bench.probe.Processes;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** What is compared with what. */
final class Plan {
    /** The first entrant is Chan, and the others are its rivals. */
    record Row(String label, List<Entrant> entrants) {}

    record Section(String name, String title, List<Row> rows) {}

    static final String TWELVE = "twelve";

    private Plan() {}

    static List<Section> all() {
        return List.of(
                workloads(
                        TWELVE,
                        "The twelve workloads, on virtual threads",
                        List.of(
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
                                "select4-100")),
                workloads(
                        "scale",
                        "Many senders, and wide selects",
                        List.of("100x1-100", "1000x1-100", "select2-100", "select16-100", "select1000-100")),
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
                                new Row(
                                        "batch64-1024",
                                        List.of(
                                                workload("Chan", "batch64-1024", "chan", "virtual"),
                                                workload("usual form", "1x1-1024", "chan", "virtual"))),
                                new Row(
                                        "oneshot4-100",
                                        List.of(
                                                workload("Chan", "oneshot4-100", "chan", "virtual"),
                                                workload("usual form", "select4-100", "chan", "virtual"))))),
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

    /** Any workloads, beside Go and the JDK's queues where those can run them. */
    static Section workloads(String name, String title, List<String> workloads) {
        List<Row> rows = new ArrayList<>();
        for (String workload : workloads) {
            List<Entrant> entrants = new ArrayList<>(List.of(workload("Chan", workload, "chan", "virtual")));
            boolean oursAlone = workload.matches("(batch|oneshot).*|.*-inf");
            if (!oursAlone && Processes.hasGo()) {
                entrants.add(new Entrant.GoPeer(workload));
            }
            if (!oursAlone && !workload.startsWith("select")) {
                entrants.add(workload("JDK", workload, "jdk", "virtual"));
            }
            rows.add(new Row(workload, entrants));
        }
        return new Section(name, title, rows);
    }

    private static Row against(String workload, String threads, String... rivals) {
        List<Entrant> entrants = new ArrayList<>(List.of(workload("Chan", workload, "chan", threads)));
        for (String rival : rivals) {
            String name = switch (rival) {
                case "jdk-linked" -> "LinkedBlockingQueue";
                case "jdk-transfer" -> "LinkedTransferQueue";
                case "jctools" -> "spinning JCTools";
                default -> "JDK";
            };
            entrants.add(workload(name, workload, rival, threads));
        }
        return new Row(workload, entrants);
    }

    private static Entrant workload(String name, String workload, String library, String threads) {
        return new Entrant.Jmh(
                name, "WorkloadBenchmark.run", Map.of("workload", workload, "library", library, "threads", threads), 0);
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
