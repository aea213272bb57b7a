package dev.chan.agent;

import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.task.Task;
import dev.chan.task.WaitGroup;
import java.time.Instant;
import java.util.Arrays;
import java.util.concurrent.locks.Lock;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** What the tests share. */
final class Fixtures {
    static final Instant START = Instant.parse("2000-01-01T00:00:00Z");

    private Fixtures() {}

    /** Runs the tasks on goroutines, and waits for them. */
    static void together(Task... tasks) throws InterruptedException {
        var group = new WaitGroup();
        for (Task task : tasks) {
            group.go(task);
        }
        group.await();
    }

    static void locked(Lock lock, Task task) throws Exception {
        lock.lock();
        try {
            task.run();
        } finally {
            lock.unlock();
        }
    }

    static String text(Throwable thrown) {
        return thrown.getMessage() + "\n"
                + Arrays.stream(thrown.getSuppressed()).map(Fixtures::text).collect(Collectors.joining());
    }

    /** The part of a report with the seed and the last steps. */
    static String replay(Throwable thrown) {
        return Arrays.stream(thrown.getSuppressed())
                .map(suppressed -> String.valueOf(suppressed.getMessage()))
                .filter(message -> message.startsWith("seed "))
                .findFirst()
                .orElseThrow();
    }

    static long seed(Throwable thrown) {
        Matcher seed = Pattern.compile("seed (-?\\d+)").matcher(replay(thrown));
        assertTrue(seed.find());
        return Long.parseLong(seed.group(1));
    }

    static void assertSays(Throwable thrown, String... parts) {
        String text = text(thrown);
        for (String part : parts) {
            assertTrue(text.contains(part), () -> "no \"" + part + "\" in:\n" + text);
        }
    }
}
