package dev.chan.agent;

import static dev.chan.agent.Fixtures.START;
import static dev.chan.agent.Fixtures.together;
import static java.time.Duration.ofHours;
import static java.time.Duration.ofMinutes;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.encoder.PatternLayoutEncoder;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.OutputStreamAppender;
import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Scheduler;
import dev.chan.task.Task;
import dev.chan.test.Simulation;
import dev.failsafe.Failsafe;
import dev.failsafe.RateLimiter;
import dev.failsafe.RetryPolicy;
import dev.failsafe.function.CheckedSupplier;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.slf4j.LoggerFactory;

/** Other libraries run in virtual time as they are. */
class LibrariesIT {
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void failsafeBacksOff(boolean async) throws Exception {
        Simulation.explore(10, () -> {
            var attempts = new AtomicInteger();
            var retries = Failsafe.with(RetryPolicy.<String>builder()
                    .withBackoff(ofMinutes(10), ofHours(1))
                    .withMaxAttempts(4)
                    .build());
            CheckedSupplier<String> flaky = () -> {
                if (attempts.incrementAndGet() < 4) {
                    throw new IOException("not yet");
                }
                return "done";
            };
            assertEquals("done", async ? retries.getAsync(flaky).get() : retries.get(flaky));
            // Failsafe's static pool is outside, and takes the real moment that it spends off each delay.
            assertEquals(
                    10 + 20 + 40,
                    Duration.between(START, Instant.now().plusSeconds(30)).toMinutes());
        });
    }

    @Test
    void failsafeLimitsARate() throws Exception {
        Simulation.explore(20, () -> {
            RateLimiter<Object> limiter =
                    RateLimiter.smoothBuilder(ofMinutes(1)).build();
            Task acquire = limiter::acquirePermit;
            together(acquire, acquire, acquire, acquire);
            assertEquals(START.plus(ofMinutes(3)), Instant.now());
        });
    }

    @Test
    void caffeineExpiresAnEntry() throws Exception {
        Simulation.explore(20, () -> {
            var removed = new CompletableFuture<Instant>();
            Cache<String, Integer> cache = Caffeine.newBuilder()
                    .expireAfterWrite(ofHours(1))
                    .scheduler(Scheduler.systemScheduler())
                    .removalListener((key, value, cause) -> removed.complete(Instant.now()))
                    .build();
            var loads = new AtomicInteger();
            Task load = () -> assertEquals(1, cache.get("key", key -> loads.incrementAndGet()));
            together(load, load);
            Thread.sleep(ofMinutes(59));
            assertEquals(1, cache.getIfPresent("key"));
            assertEquals(60, Duration.between(START, removed.get()).toMinutes());
            assertNull(cache.getIfPresent("key"));
        });
    }

    /** Two simulations share the appender's lock, and neither may notice the other. */
    @Test
    void logbackWritesVirtualTimesAndSeedsStillReplay() throws Exception {
        var context = (LoggerContext) LoggerFactory.getILoggerFactory();
        var encoder = new PatternLayoutEncoder();
        encoder.setContext(context);
        encoder.setPattern("%d{yyyy HH:mm, UTC} %msg%n");
        encoder.start();
        var written = new ByteArrayOutputStream();
        var appender = new OutputStreamAppender<ILoggingEvent>();
        appender.setContext(context);
        appender.setEncoder(encoder);
        appender.setOutputStream(written);
        appender.start();
        Logger log = context.getLogger("simulated");
        log.setAdditive(false);
        log.addAppender(appender);

        Task replays = () -> {
            for (long seed = 0; seed < 100; seed++) {
                assertEquals(orderOfLogging(log, seed), orderOfLogging(log, seed));
            }
        };
        together(replays, replays);
        assertEquals(
                Collections.nCopies(2 * 200 * 3, "2000 01:00 woke"),
                written.toString(StandardCharsets.UTF_8).lines().toList());
    }

    private static List<Integer> orderOfLogging(Logger log, long seed) throws InterruptedException {
        List<Integer> order = new CopyOnWriteArrayList<>();
        Simulation.run(
                seed,
                () -> together(IntStream.range(0, 3)
                        .<Task>mapToObj(id -> () -> {
                            Thread.sleep(ofHours(1));
                            log.info("woke");
                            order.add(id);
                        })
                        .toArray(Task[]::new)));
        return order;
    }
}
