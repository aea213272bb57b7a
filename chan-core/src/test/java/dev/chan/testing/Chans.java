package dev.chan.testing;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.chan.Chan;
import dev.chan.ChanStats;
import dev.chan.RecvChan;
import dev.chan.RecvResult;
import dev.chan.SendResult;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** Steps that many channel tests share. */
public final class Chans {
    /** A timeout that is meant to run out. */
    public static final Duration MOMENT = Duration.ofMillis(1);

    /** A timeout that is meant never to run out. */
    public static final Duration HOUR = Duration.ofHours(1);

    private Chans() {}

    /** Durations that overflow careless arithmetic in nanoseconds. */
    public static List<Duration> hugeDurations() {
        return List.of(
                ChronoUnit.FOREVER.getDuration(),
                Duration.ofNanos(Long.MAX_VALUE),
                Duration.ofNanos(Long.MAX_VALUE - 1),
                Duration.ofDays(365L * 300));
    }

    /** Durations that mean "do not wait". */
    public static List<Duration> spentDurations() {
        return List.of(
                Duration.ZERO,
                Duration.ofNanos(-1),
                Duration.ofNanos(Long.MIN_VALUE),
                Duration.ofSeconds(Long.MIN_VALUE));
    }

    public static List<Integer> range(int from, int to) {
        return IntStream.range(from, to).boxed().toList();
    }

    /** Fills an empty channel with 0, 1, 2 and so on, and returns those values. */
    public static List<Integer> fill(Chan<Integer> chan) {
        List<Integer> values = range(0, Math.min(chan.cap(), Kind.UNBOUNDED.room()));
        values.forEach(value -> assertEquals(SendResult.SENT, chan.trySend(value)));
        return values;
    }

    /** Receives all that can be had without waiting. */
    public static <T> List<T> drain(RecvChan<T> chan) {
        List<T> values = new ArrayList<>();
        while (chan.tryRecv() instanceof RecvResult.Value<T>(T value)) {
            values.add(value);
        }
        return values;
    }

    /** Makes a value ready to receive on a channel of any kind. */
    public static <T> void offer(Crew crew, Chan<T> chan, T value) {
        if (chan.cap() == 0) {
            crew.blockSender(chan, value);
        } else {
            assertEquals(SendResult.SENT, chan.trySend(value));
        }
    }

    public static <T> void assertValue(T expected, RecvResult<T> actual) {
        assertEquals(new RecvResult.Value<>(expected), actual);
    }

    public static void assertEmpty(RecvResult<?> actual) {
        assertEquals(new RecvResult.Empty<>(), actual);
    }

    public static void assertClosed(Throwable cause, RecvResult<?> actual) {
        assertEquals(new RecvResult.Closed<>(cause), actual);
    }

    public static void assertNobodyWaits(Chan<?> chan) {
        ChanStats stats = chan.stats();
        assertEquals(0, stats.blockedSenders(), "blocked senders");
        assertEquals(0, stats.blockedReceivers(), "blocked receivers");
    }

    /** Checks that an empty, open channel still carries a value. */
    public static void assertUsable(Crew crew, Chan<Integer> chan) {
        assertNobodyWaits(chan);
        Job<Integer> receiver = crew.blockReceiving(chan, chan::recv);
        assertEquals(SendResult.SENT, chan.trySend(-1));
        assertEquals(-1, receiver.join());
    }
}
