package dev.chan.bench.load;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.net.Socket;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;

/** The loads, each with its targets. */
record Scenarios(String classPath, Report report) {
    private static final List<String> SMALL_HEAP = List.of("-Xmx256m", "-XX:+ExitOnOutOfMemoryError");
    private static final List<String> DEFAULT_FLAGS = List.of();

    /** 10,000 simultaneous clients over 10 sizes take 10 generations, in a 256 MB heap. */
    void crowd() throws Exception {
        int count = 10_000;
        int sleep = 5000;
        try (var server = new ServerProcess(classPath, SMALL_HEAP, sleep)) {
            var clients = new Clients(server, size -> true);
            clients.askAtOnce(IntStream.range(0, count).map(i -> 5 + i % 10 * 5).toArray());
            long asked = System.nanoTime();
            clients.awaitAnswers();
            long millis = millisSince(asked);

            clients.reportTo(report, count);
            report.check(server.generations() == 10, server.generations() + " generations (target: 10)");
            report.note(
                    "the last answer came " + millis + " ms after the last request, with a sleep of " + sleep + " ms");
            report.note(server.residentBytes() / 1_000_000 + " MB resident, with a heap of at most 256 MB");
        }
    }

    /** All sizes at once fit that heap and do not starve a small one. All sleep alike, and size 5 is last in line. */
    void allSizes() throws Exception {
        int sleep = 1000;
        try (var server = new ServerProcess(classPath, SMALL_HEAP, sleep)) {
            var clients = new Clients(server, size -> size <= 10 || size % 333 == 0);
            clients.askAtOnce(
                    IntStream.rangeClosed(1, 1000).filter(size -> size != 5).toArray());
            long asked = System.nanoTime();
            clients.fetch(5);
            long delay = millisSince(asked) - sleep;
            clients.awaitAnswers();

            clients.reportTo(report, 1000);
            report.check(delay < 500, "size 5 was delayed by " + delay + " ms beyond its sleep (target: under 500)");
            report.note(server.residentBytes() / 1_000_000 + " MB resident, with a heap of at most 256 MB");
        }
    }

    /** Size 1000 is served with under 300 MB resident, on default flags. */
    void largest() throws Exception {
        int count = 100;
        try (var server = new ServerProcess(classPath, DEFAULT_FLAGS, 0)) {
            var clients = new Clients(server, size -> true);
            for (int i = 0; i < count; i++) {
                clients.fetch(1000);
            }
            long megabytes = server.residentBytes() / 1_000_000;

            clients.reportTo(report, count);
            report.check(megabytes < 300, megabytes + " MB resident, on default flags (target: under 300)");
        }
    }

    /** After 100,000 requests, and a refusal or a hang-up beside every tenth, nothing has grown. */
    void endurance() throws Exception {
        int warmUp = 5000;
        int count = 100_000;
        try (var server = new ServerProcess(classPath, DEFAULT_FLAGS, 0)) {
            var clients = new Clients(server, size -> true);
            churn(server, clients, warmUp);
            Footprint before = Footprint.atRest(server);
            long start = System.nanoTime();
            churn(server, clients, count);
            long millis = millisSince(start);
            Footprint after = Footprint.atRest(server);

            clients.reportTo(report, warmUp + count);
            report.check(after.threads <= before.threads, "threads: " + before.threads + ", then " + after.threads);
            report.check(
                    after.descriptors <= before.descriptors,
                    "descriptors: " + before.descriptors + ", then " + after.descriptors);
            report.check( // the smallest object, kept once a request, would take 16 bytes
                    after.heapBytes - before.heapBytes < 2L * count,
                    "live heap: " + before.heapBytes / 1000 + " kB, then " + after.heapBytes / 1000
                            + " kB (target: under 2 bytes more a request)");
            report.note(count * 1000L / millis + " requests a second");
        }
    }

    private record Footprint(long threads, long descriptors, long heapBytes) {
        static Footprint atRest(ServerProcess server) throws IOException, InterruptedException {
            Thread.sleep(2000); // longer than the server lingers over a connection that is done
            long threads = server.threads();
            long heapBytes = server.liveHeapBytes();
            return new Footprint(threads, server.descriptors(), heapBytes);
        }
    }

    private static void churn(ServerProcess server, Clients clients, int requests) throws Exception {
        var next = new AtomicInteger();
        Callable<Boolean> worker = () -> {
            for (int i = next.getAndIncrement(); i < requests; i = next.getAndIncrement()) {
                clients.fetch(1 + i % 23);
                if (i % 20 == 0) {
                    askWrongly(server);
                } else if (i % 20 == 10) {
                    hangUp(server);
                }
            }
            return true;
        };
        try (var threads = Executors.newVirtualThreadPerTaskExecutor()) {
            for (Future<Boolean> done : threads.invokeAll(Collections.nCopies(32, worker))) {
                done.get();
            }
        }
    }

    private static void askWrongly(ServerProcess server) throws IOException {
        try (Socket socket = server.connect()) {
            Clients.send(socket, "5x5\n");
            if (!new String(socket.getInputStream().readAllBytes(), US_ASCII).startsWith("ERROR ")) {
                throw new IOException("a wrong request was not refused");
            }
        }
    }

    private static void hangUp(ServerProcess server) throws IOException {
        try (Socket socket = server.connect()) {
            Clients.send(socket, "7\n");
            socket.setSoLinger(true, 0);
        }
    }

    private static long millisSince(long nanos) {
        return (System.nanoTime() - nanos) / 1_000_000;
    }
}
