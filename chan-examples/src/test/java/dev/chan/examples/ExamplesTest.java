package dev.chan.examples;

import static dev.chan.examples.Outputs.outputOf;
import static dev.chan.examples.Outputs.simulatedOutputOf;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertLinesMatch;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(120)
class ExamplesTest {
    private static void assertPrints(String example, String expected) throws InterruptedException {
        assertEquals(expected.lines().toList(), outputOf(example));
    }

    private static void assertSimulationPrints(String example, String expected) throws InterruptedException {
        assertEquals(expected.lines().toList(), simulatedOutputOf(example));
    }

    @Test
    void withNoNameTheyAreListed() throws Exception {
        List<String> names = outputOf().stream()
                .skip(2)
                .map(line -> line.strip().split(" ", 2)[0])
                .toList();
        assertEquals(
                Examples.ALL.stream().map(Examples.Example::name).distinct().toList(), names);
    }

    @Test
    void dispatcher() throws Exception {
        assertEquals(
                List.of("received 1 ann", "received 3 ann", "received 4 bob", "stopped", "undelivered FAILED 2 down"),
                outputOf("dispatcher").stream().sorted().toList());
    }

    @Test
    void producerConsumer() throws Exception {
        assertEquals(List.of("1", "4", "9", "16", "25", "closed"), outputOf("producer-consumer"));
    }

    @Test
    void buffering() throws Exception {
        assertPrints("buffering", """
                unbuffered, nobody receiving: FULL (len 0, cap 0)
                unbuffered, from a goroutine: a (len 0, cap 0)
                buffered, sending a: SENT (len 1, cap 2)
                buffered, sending b: SENT (len 2, cap 2)
                buffered, sending c: FULL (len 2, cap 2)
                buffered, receiving: a (len 1, cap 2)
                """);
    }

    @Test
    void directions() throws Exception {
        assertEquals(List.of("PING!", "PONG!"), outputOf("directions"));
    }

    @Test
    void states() throws Exception {
        assertPrints("states", """
                              open, 1 of 2  closed and drained    never (Go's nil)
                send          sent          ChanClosedException   blocks for ever
                recv          a             ChanClosedException   blocks for ever
                recvOrNull    a             null                  blocks for ever
                close         closed        closed                IllegalStateException
                closeOrThrow  closed        ChanClosedException   IllegalStateException
                len           1             0                     0
                cap           2             2                     0
                """);
    }

    @Test
    void chanOfChan() throws Exception {
        assertPrints("chan-of-chan", "wassup!");
    }

    @Test
    void httpSnapshotsAreConsistentAndMoveOn() throws Exception {
        List<String> lines = outputOf("http-snapshot");
        assertEquals(4, lines.size());
        assertTrue(
                lines.getFirst().matches("GET http://(127.0.0.1|localhost|.0:0:0:0:0:0:0:1.):\\d+/"), lines.getFirst());
        long before = -1;
        for (String line : lines.subList(1, 4)) {
            long ticks = Long.parseLong(line.split("\\D+", -1)[1]);
            assertEquals("{\"ticks\": " + ticks + ", \"sum\": " + ticks * (ticks + 1) / 2 + "}", line);
            assertTrue(ticks > before, line);
            before = ticks;
        }
    }

    @Test
    void firstOfTwo() throws Exception {
        assertSimulationPrints("first-of-two", "index.html from the near mirror");
    }

    @Test
    void selectDefault() throws Exception {
        assertPrints("default", """
                posted the first letter
                no room for the second letter
                read the first letter
                nothing to read
                """);
    }

    @Test
    void timeout() throws Exception {
        assertEquals(List.of("no answer within 50 ms", "the answer is 42"), simulatedOutputOf("timeout"));
    }

    @Test
    void resultOrError() throws Exception {
        assertLinesMatch(List.of("result: 12", "error: .*twelve.*", "result: 7"), outputOf("result-or-error"));
    }

    @Test
    void randomBitsHaveBothValues() throws Exception {
        assertLinesMatch(List.of("(?=.*0)(?=.*1)[01]{64}"), outputOf("random-bits"));
    }

    @Test
    void broadcast() throws Exception {
        List<String> lines = simulatedOutputOf("broadcast");
        assertEquals("go!", lines.getFirst());
        assertEquals(
                List.of("the hare is off", "the snail is off", "the tortoise is off"),
                lines.stream().skip(1).sorted().toList());
    }

    @Test
    void ids() throws Exception {
        assertPrints("ids", """
                order 1, invoice 1000
                order 2, invoice 1010
                order 3, invoice 1020
                """);
    }

    @Test
    void theSemaphoreLetsAllRunButNeverMoreThanThree() throws Exception {
        assertLinesMatch(
                IntStream.rangeClosed(1, 9).mapToObj(i -> "download " + i + " starts, [123] running"),
                simulatedOutputOf("semaphore").stream().sorted());
    }

    @Test
    void sieve() throws Exception {
        assertEquals("2 3 5 7 11 13 17 19 23 29 31 37 41 43 47", String.join(" ", outputOf("sieve")));
    }

    @Test
    void demand() throws Exception {
        assertPrints("demand", """
                supply decodes G
                supply decodes →
                supply decodes 🐹
                supply decodes ☕
                supply took [G, →, 🐹]
                demand decodes G
                demand decodes →
                demand decodes 🐹
                demand took [G, →, 🐹]
                """);
    }

    @Test
    void retry() throws Exception {
        assertSimulationPrints("retry", """
                failed; trying again in 10 ms
                failed; trying again in 20 ms
                failed; trying again in 40 ms
                delivered: hello
                """);
    }

    @Test
    void theDeadlockReportNamesBothGoroutinesLines() throws Exception {
        String at = " +at .*\\(DeadlockReport.java:\\d+\\)";
        assertLinesMatch(
                List.of(
                        "all goroutines are asleep.*",
                        ">> >>",
                        "main goroutine blocked in receive on goods.*",
                        at,
                        ">> >>",
                        "seller blocked in receive on money.*",
                        at,
                        ">> >>"),
                outputOf("deadlock"));
    }

    @Test
    void theLeakReportNamesTheSend() throws Exception {
        assertLinesMatch(
                List.of(
                        "main returned and left 1 goroutine blocked",
                        ">> >>",
                        "1 goroutine blocked in send on answers.*",
                        " +at .*\\(LeakReport.java:\\d+\\)",
                        ">> >>",
                        "with a buffer, nothing leaks"),
                outputOf("leak"));
    }

    @Test
    void workerPool() throws Exception {
        assertPrints(
                "worker-pool",
                "9592 primes below 100000; workers: " + Runtime.getRuntime().availableProcessors());
    }
}
