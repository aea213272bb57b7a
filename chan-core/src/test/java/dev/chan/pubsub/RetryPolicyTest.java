package dev.chan.pubsub;

import static java.time.Duration.ZERO;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.LongSummaryStatistics;
import java.util.Optional;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RetryPolicyTest {
    @ParameterizedTest
    @CsvSource({"1, 100", "2, 200", "3, 400", "9, 25600"})
    void theDefaultDelaysDoubleAndSpreadOverTheUpperHalf(int attempt, long ceiling) {
        LongSummaryStatistics delays = LongStream.generate(() ->
                        RetryPolicy.defaults().delayAfter(attempt).orElseThrow().toMillis())
                .limit(1000)
                .summaryStatistics();
        assertTrue(delays.getMin() >= ceiling / 2 && delays.getMin() < ceiling * 0.6, delays::toString);
        assertTrue(delays.getMax() <= ceiling && delays.getMax() > ceiling * 0.9, delays::toString);
    }

    @Test
    void theDefaultGivesUpAfterTenAttempts() {
        assertEquals(Optional.empty(), RetryPolicy.defaults().delayAfter(10));
    }

    @Test
    void delaysStopGrowingAndNeverOverflow() {
        Duration capped = millionthDelay(ofMillis(1), ofSeconds(2));
        assertTrue(capped.compareTo(ofSeconds(1)) >= 0 && capped.compareTo(ofSeconds(2)) <= 0, capped::toString);
        assertTrue(millionthDelay(ofMillis(1), ChronoUnit.FOREVER.getDuration()).toDays() > 36_500);
        assertEquals(ZERO, millionthDelay(ZERO, ofSeconds(1)));
    }

    private static Duration millionthDelay(Duration first, Duration longest) {
        return RetryPolicy.exponential(first, longest, Integer.MAX_VALUE)
                .delayAfter(1_000_000)
                .orElseThrow();
    }

    @Test
    void nonsenseIsRefused() {
        assertThrows(IllegalArgumentException.class, () -> RetryPolicy.exponential(ofMillis(-1), ZERO, 1));
        assertThrows(IllegalArgumentException.class, () -> RetryPolicy.exponential(ofSeconds(1), ZERO, 1));
        assertThrows(IllegalArgumentException.class, () -> RetryPolicy.exponential(ZERO, ZERO, 0));
    }
}
