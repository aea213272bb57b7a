package dev.chan.examples;

import static dev.chan.examples.LoopbackSite.html;
import static dev.chan.examples.Outputs.outputOf;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.chan.Time;
import dev.chan.task.Context;
import dev.chan.task.TaskFailedException;
import dev.chan.test.Simulation;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(120)
class CrawlerTest {
    /** Only for fetchers that make their pages up. */
    private static final URI HOME = URI.create("http://site.invalid/");

    private static final String ENDLESS = html(List.of("/", "a/", "b/", "c/", "d/", "e/"));

    @Test
    void findsEveryPageOfItsOwnServer() throws Exception {
        assertEquals(List.of("/", "/guide", "/guide/select", "/guide/time", "/news"), outputOf("crawler"));
    }

    @Test
    void aMissingPageFailsTheCrawl() throws Exception {
        try (var site = new LoopbackSite(Map.of("/", List.of("/gone")));
                HttpClient client = HttpFetcher.newClient()) {
            var failure = assertThrows(
                    TaskFailedException.class,
                    () -> Crawler.crawl(Context.background(), site.home(), 10, new HttpFetcher(client)));
            assertEquals(
                    "GET " + site.home() + "gone answered 404",
                    assertInstanceOf(IOException.class, failure.getCause()).getMessage());
        }
    }

    @Test
    void followsNoLinkThatLeavesTheSite() throws Exception {
        String page = html(List.of(
                "http://other.invalid/",
                "//other.invalid/",
                "https://site.invalid/",
                "http://site.invalid:81/",
                "http://site.invalid@other.invalid/",
                "mailto:a",
                "not a link",
                "#top",
                "/in"));
        assertEquals(List.of(HOME, HOME.resolve("/in")), Crawler.crawl(Context.background(), HOME, 100, any -> page));
    }

    @Test
    void anEndlessSiteIsFetchedWithinBothLimits() throws Exception {
        Simulation.explore(50, () -> {
            var fetches = new AtomicInteger();
            var running = new AtomicInteger();
            var most = new AtomicInteger();
            List<URI> pages = Crawler.crawl(Context.background(), HOME, 30, page -> {
                fetches.incrementAndGet();
                most.accumulateAndGet(running.incrementAndGet(), Math::max);
                Time.sleep(Duration.ofSeconds(1));
                running.decrementAndGet();
                return ENDLESS;
            });
            assertEquals(List.of(30, 30, Crawler.AT_ONCE), List.of(pages.size(), fetches.get(), most.get()));
        });
    }

    @Test
    void theDeadlineStopsFetchesUnderWay() throws Exception {
        Simulation.explore(50, () -> {
            Instant deadline = Time.now().plusSeconds(90);
            try (Context ctx = Context.background().withDeadline(deadline)) {
                var stopped = assertThrows(
                        CancellationException.class,
                        () -> Crawler.crawl(ctx, HOME, 1000, page -> {
                            Time.sleep(Duration.ofMinutes(1));
                            return ENDLESS;
                        }));
                assertInstanceOf(TimeoutException.class, stopped.getCause());
            }
            assertEquals(deadline, Time.now());
        });
    }

    @Test
    void theFirstErrorStopsTheOtherFetches() throws Exception {
        Simulation.explore(50, () -> {
            Instant start = Time.now();
            var broken = new IOException("connection reset");
            var failure = assertThrows(
                    TaskFailedException.class,
                    () -> Crawler.crawl(Context.background(), HOME, 1000, page -> {
                        if (page.getPath().equals("/b/")) {
                            Time.sleep(Duration.ofSeconds(1));
                            throw broken;
                        }
                        Time.sleep(page.equals(HOME) ? Duration.ZERO : Duration.ofHours(1));
                        return ENDLESS;
                    }));
            assertSame(broken, failure.getCause());
            assertEquals(start.plusSeconds(1), Time.now());
        });
    }
}
