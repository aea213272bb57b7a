package dev.chan.nats.internal.consume;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class BatchSizeTest {
    private final BatchSize size = new BatchSize(12);

    private int after(int messages, Duration each) {
        for (int i = 0; i < messages; i++) {
            size.noteHandled(each.toNanos());
        }
        return size.next();
    }

    @Test
    void aQuickListenerDoublesUpToTheLimit() {
        assertEquals(
                List.of(1, 2, 4, 8, 12, 12),
                Stream.iterate(size.next(), last -> after(last, Duration.ZERO))
                        .limit(6)
                        .toList());
    }

    @Test
    void aSlowOrIdleListenerFetchesLittle() {
        assertEquals(4, after(12, Duration.ofMillis(5)));
        assertEquals(1, after(12, Duration.ofSeconds(1)));
        assertEquals(1, after(0, Duration.ZERO));
    }
}
