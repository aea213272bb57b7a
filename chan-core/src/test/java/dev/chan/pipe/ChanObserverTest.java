package dev.chan.pipe;

import static dev.chan.pipe.Fixtures.holding;
import static dev.chan.pipe.Fixtures.until;
import static dev.chan.pipe.Fixtures.upTo;
import static dev.chan.task.Go.runWithoutLeaks;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.ChanStats;
import dev.chan.RecvChan;
import dev.chan.internal.pipe.Samples;
import dev.chan.pipe.ChanReport.Row;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Timeout(60)
class ChanObserverTest {
    // It samples only when asked for a report, which makes the figures exact.
    @AutoClose
    private final ChanObserver observer = new ChanObserver(ChronoUnit.FOREVER.getDuration());

    @Test
    void reportsTheLengthsThatItSaw() throws Exception {
        Chan<String> chan = observer.watch("words", Chan.<String>buffered(100));
        ChanReport report = null;
        for (int i = 0; i < 100; i++) {
            chan.send("word");
            report = observer.report();
        }
        assertEquals(List.of(new Row("words", 100, 100, 1, 50.5, 95, 100, 0, 0, 0.5)), report.rows());
    }

    @Test
    void theP95OfGreatLengthsIsCloseAndNeverTooLow() {
        var samples = new Samples(Integer.MAX_VALUE);
        for (int i = 1; i <= 100; i++) {
            samples.add(new ChanStats(i * 20_000_000, Integer.MAX_VALUE, 0, 0, false));
        }
        int p95 = samples.toRow("big").p95();
        assertTrue(p95 >= 1_900_000_000 && p95 <= 1_903_800_000, "p95 " + p95);
    }

    @Test
    void theTablePointsToTheStageThatIsStuck() throws Exception {
        runWithoutLeaks(() -> {
            try (var pipe = new Pipeline().buffered(4)) {
                var ids = observer.watch("ids", pipe.from(upTo(100)));
                var pages = observer.watch("pages", pipe.mapUnordered(ids, 3, id -> "page"));
                Chan<String> silent = Chan.unbuffered();
                var words = observer.watch("words", pipe.mapUnordered(pages, 1, page -> silent.recv()));
                observer.watch("log", Chan.unbounded());
                pipe.mapUnordered(words, 2, word -> word);
                // From the stuck stage backwards, since each stays blocked only once the one after it does.
                until(() -> silent.stats().blockedReceivers() == 1
                        && pages.stats().blockedSenders() == 3
                        && ids.stats().blockedSenders() == 1
                        && words.stats().blockedReceivers() == 2);
                assertEquals("""
                        channel       cap     min      mean     p95     max  blocked send  blocked recv  backed up
                        ids             4       4       4.0       4       4           1.0           0.0       100%
                        pages           4       4       4.0       4       4           3.0           0.0       100%
                        words           4       0       0.0       0       0           0.0           2.0         0%
                        log     unbounded       0       0.0       0       0           0.0           0.0         0%
                        bottleneck: the receiver of "pages"\
                        """, observer.report().toString());
            }
        });
    }

    @ParameterizedTest
    @CsvSource({"1 1 1, 2", "0.9 0.2 0.1, 0", "0.95 0.8 0.1, 1", "0.1 0 0, source", "0.3 0.3 0.3, source"})
    void theBottleneckIsWhereTheBacklogEnds(String backedUp, String expected) {
        List<Double> shares =
                Arrays.stream(backedUp.split(" ", -1)).map(Double::valueOf).toList();
        var report = new ChanReport(upTo(3).stream()
                .map(i -> new Row(i.toString(), 1, 1, 0, 0, 0, 0, 0, 0, shares.get(i)))
                .toList());
        assertEquals(expected, report.bottleneck().map(Row::name).orElse("source"));
    }

    @Test
    void samplesByItself() throws Exception {
        try (var running = new ChanObserver(Duration.ofMillis(1))) {
            var chan = running.watch("held", holding(2));
            long reports = 0;
            while (running.report().rows().getFirst().samples() <= ++reports) {
                Thread.sleep(1);
            }
            assertEquals(chan.len(), running.report().rows().getFirst().p95());
        }
    }

    @Test
    void periodicReportsCoverOnePeriodEachAndEndWithTheObserver() throws Exception {
        runWithoutLeaks(() -> {
            var chan = observer.watch("held", holding(2));
            RecvChan<ChanReport> reports = observer.reports(Duration.ofMillis(1));
            assertEquals(2, reports.recv().rows().getFirst().max());
            chan.recv();
            while (reports.recv().rows().getFirst().max() != 1) {}
            assertEquals(2, observer.report().rows().getFirst().max());
            observer.close();
            reports.tryRecv();
            assertNull(reports.recvOrNull());
        });
    }

    @Test
    void aChannelThatHasEndedAddsNoSamples() throws Exception {
        var chan = observer.watch("held", holding(1));
        chan.close();
        ChanReport beforeTheEnd = observer.report();
        chan.recv();
        assertEquals(beforeTheEnd, observer.report());
        assertEquals(1, beforeTheEnd.rows().getFirst().samples());
    }

    @Test
    void keepsNoChannelAliveButKeepsItsFigures() throws Exception {
        var chan = observer.watch("held", holding(3));
        ChanReport whileAlive = observer.report();
        assertEquals(chan.len(), whileAlive.rows().getFirst().max());
        var weak = new WeakReference<>(chan);
        chan = null;
        until(() -> {
            System.gc();
            return weak.refersTo(null);
        });
        assertEquals(whileAlive, observer.report());
    }

    @Test
    void goesOnWatchingAChannelWhoseViewIsGone() throws Exception {
        Chan<Integer> chan = Chan.buffered(9);
        var view = new WeakReference<>(observer.watch("viewed", chan.recvOnly()));
        until(() -> {
            System.gc();
            return view.refersTo(null);
        });
        chan.send(1);
        assertEquals(1, observer.report().rows().getFirst().max());
        chan.close();
    }

    @Test
    void unwatchFreesTheName() {
        // Both are used to the end, since the observer forgets a channel that is garbage.
        var sending = holding(1).sendOnly();
        observer.watch("a", sending);
        assertThrows(IllegalArgumentException.class, () -> observer.watch("a", holding(1)));
        Row first = observer.report().rows().getFirst();
        assertEquals(sending.len(), first.max());
        observer.unwatch("a");
        assertEquals(List.of(), observer.report().rows());
        var empty = observer.watch("a", Chan.buffered(9));
        assertEquals(0, observer.report().rows().getFirst().max());
        assertEquals(0, empty.len());
    }

    @Test
    void badUseIsRefused() {
        assertThrows(IllegalArgumentException.class, () -> new ChanObserver(Duration.ZERO));
        assertThrows(IllegalArgumentException.class, () -> observer.reports(Duration.ofSeconds(-1)));
        assertThrows(IllegalArgumentException.class, () -> observer.watch("two\nlines", holding(1)));
        assertThrows(IllegalArgumentException.class, () -> observer.watch(" ", holding(1)));
        observer.close();
        assertThrows(IllegalStateException.class, () -> observer.watch("late", holding(1)));
        assertThrows(IllegalStateException.class, () -> observer.reports(Duration.ofSeconds(1)));
    }
}
