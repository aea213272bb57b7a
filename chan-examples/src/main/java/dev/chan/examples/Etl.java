package dev.chan.examples;

import dev.chan.Time;
import dev.chan.pipe.Pipeline;
import dev.chan.pipe.Pipeline.Mapper;
import dev.chan.task.Context;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;

/** Skips blank rows, looks the others up four at a time, and stores them in order at a rate that the store can bear. */
final class Etl {
    private Etl() {}

    /** Throws a ChanClosedException whose cause is the first failure, or a TimeoutException at the deadline. */
    static <R> void run(
            Context parent, Duration limit, Iterable<String> rows, Mapper<String, R> lookUp, Consumer<List<R>> store) {
        try (Context ctx = parent.withTimeout(limit);
                var pipe = new Pipeline(ctx)) {
            var wanted = pipe.filter(pipe.from(rows), row -> !row.isBlank());
            var found = pipe.map(wanted, 4, lookUp);
            var batches = pipe.batch(found, 3, Duration.ofSeconds(5));
            pipe.throttle(batches, 2, Duration.ofSeconds(1)).forEach(store);
        }
    }

    public static void main(String[] args) {
        List<String> rows = List.of("share", "", "memory", "by", " ", "communicating");
        Mapper<String, Integer> slowLength = row -> {
            Time.sleep(Duration.ofMillis(10L * row.length()));
            return row.length();
        };
        run(
                Context.background(),
                Duration.ofMinutes(1),
                rows,
                slowLength,
                batch -> System.out.println("stored " + batch));
    }
}
