package dev.chan.imageserver;

import static dev.chan.imageserver.TestServer.LONG;
import static dev.chan.imageserver.TestServer.SHORT;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.task.WaitGroup;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class OutletTest {
    private static final int PLENTY = 1_000_000;

    private final Log written = new Log();
    private final Semaphore reader = new Semaphore(0);

    /** An outlet whose every write is seen, and then stays stuck until the test lets it through. */
    private Outlet outlet(int capacity) {
        var output = new StringWriter() {
            @Override
            public void write(String text, int offset, int length) {
                written.accept(
                        text.substring(offset, offset + length).strip().replaceAll("^\\S+Z |: the output.*", ""));
                reader.acquireUninterruptibly();
            }
        };
        return new Outlet("test", new PrintWriter(output), capacity);
    }

    private Outlet stuckWithTwoWaitingAndThreeDropped() throws InterruptedException {
        Outlet outlet = outlet(2);
        outlet.println("first");
        written.await("first");
        Stream.of("second", "third", "x", "y", "z").forEach(outlet::println);
        return outlet;
    }

    @Test
    void aGapIsCountedWhereItIs() throws InterruptedException {
        Outlet outlet = stuckWithTwoWaitingAndThreeDropped();
        reader.release();
        written.await("second");
        outlet.println("later");
        reader.release(PLENTY);
        assertTrue(outlet.finish(LONG));
        assertEquals(List.of("first", "second", "third", "dropped 3 log lines", "later"), written.holding(""));
    }

    @Test
    void aGapIsCountedEvenIfNoLineFollows() throws InterruptedException {
        Outlet outlet = stuckWithTwoWaitingAndThreeDropped();
        reader.release(PLENTY);
        written.await("dropped");
        assertTrue(outlet.finish(LONG));
        assertEquals(List.of("first", "second", "third", "dropped 3 log lines"), written.holding(""));
    }

    @Test
    void finishingGivesUpOnAnOutputThatIsStuck() throws InterruptedException {
        Outlet outlet = stuckWithTwoWaitingAndThreeDropped();
        assertFalse(outlet.finish(SHORT));
        reader.release(PLENTY);
    }

    @Test
    void everyLineOfManyWritersIsWrittenOrCounted() throws InterruptedException {
        reader.release(PLENTY);
        Outlet outlet = outlet(4);
        try (var writers = new WaitGroup()) {
            for (int i = 0; i < 8; i++) {
                writers.go(() -> Stream.generate(() -> "event").limit(5000).forEach(outlet::log));
            }
            writers.await();
        }
        assertTrue(outlet.finish(LONG));
        int counted = written.holding("dropped").stream()
                .mapToInt(line -> Integer.parseInt(line.replaceAll("\\D", "")))
                .sum();
        assertEquals(8 * 5000, written.holding("event").size() + counted);
    }

    @Test
    void itsStreamPassesOnWholeLines() throws InterruptedException {
        reader.release(PLENTY);
        Outlet outlet = outlet(9);
        var stream = outlet.asStream();
        stream.print("gr");
        stream.print("ün\r\ntwo\n");
        assertTrue(outlet.finish(LONG));
        assertEquals(List.of("grün", "two"), written.holding(""));
    }
}
