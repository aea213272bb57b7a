package dev.chan.examples;

import dev.chan.examples.dispatcher.Service;
import java.util.Arrays;
import java.util.List;

/** Lists the examples, or runs the one that is named. */
final class Examples {
    interface Program {
        void run(String[] args) throws Exception;
    }

    record Example(String name, Program program, String summary) {}

    static final List<Example> ALL = List.of(
            new Example("producer-consumer", ProducerConsumer::main, "send, close and for-each"),
            new Example("buffering", Buffering::main, "buffered against unbuffered, with len and cap"),
            new Example("directions", Directions::main, "send-only and receive-only parameters"),
            new Example("states", States::main, "each operation on an open, a closed and a nil channel"),
            new Example("chan-of-chan", ChanOfChan::main, "a requester sends its response channel"),
            new Example("http-snapshot", HttpSnapshot::main, "an HTTP handler asks the goroutine that owns the state"),
            new Example("first-of-two", FirstOfTwo::main, "select: whichever task answers first"),
            new Example("default", SelectDefault::main, "select: do not wait"),
            new Example("timeout", SelectTimeout::main, "select: wait, but not for ever"),
            new Example("result-or-error", ResultOrError::main, "select: a result channel beside an error channel"),
            new Example("random-bits", RandomBits::main, "select: two send cases, both ready"),
            new Example("broadcast", Broadcast::main, "select: one close tells every goroutine"),
            new Example("ids", IdGenerator::main, "an auto-increment generator with start and step"),
            new Example("semaphore", ChanSemaphore::main, "a buffered channel limits how many run at once"),
            new Example("sieve", PrimeSieve::main, "a pipeline that grows by a stage for each prime"),
            new Example("demand", DemandAndSupply::main, "compute on request, against computing ahead"),
            new Example("retry", RetryLoop::main, "a send loop that backs off through a stateful closure"),
            new Example("deadlock", DeadlockReport::main, "a report where Java would hang"),
            new Example("leak", LeakReport::main, "a report of a goroutine that was left behind"),
            new Example("worker-pool", WorkerPool::main, "jobs and results channels, a worker for each core"),
            new Example("crawler", Crawler::main, "tasks that add tasks, with a limit and a deadline"),
            new Example("mdc", MdcCarrier::main, "SLF4J's logging context follows the work into goroutines"),
            new Example("chat", ChatHub::main, "a hub with a heartbeat that drops slow clients"),
            new Example("etl", Etl::main, "filter, ordered parallel step, batches, rate limit and deadline"),
            new Example("gauges", ChanGauges::main, "a channel's figures as Micrometer gauges"),
            new Example("dispatcher", Service::main, "[PORT [DEADLINE]]: a webhook service that drains at SIGTERM"),
            new Example("grep", Grep::main, "REGEX FILE...: search files concurrently, print in order"),
            new Example("promotions", Promotions::main, "[CSV_FILE]: fetch, parse and extract over 50,000 products"),
            new Example("name-changes", NameChanges::main, "[NATS_URL]: events on a topic, in memory or on NATS"));

    private Examples() {}

    public static void main(String[] args) throws Exception {
        if (args.length == 0 || args[0].equals("--help") || args[0].equals("-h")) {
            System.out.println("usage: chan-examples/run.sh NAME [ARGUMENT...]\n");
            ALL.forEach(example -> System.out.printf("  %-18s %s%n", example.name(), example.summary()));
            return;
        }
        for (Example example : ALL) {
            if (example.name().equals(args[0])) {
                example.program().run(Arrays.copyOfRange(args, 1, args.length));
                return;
            }
        }
        System.err.println("there is no example called \"" + args[0] + "\"; run without arguments to list them");
        System.exit(2);
    }
}
