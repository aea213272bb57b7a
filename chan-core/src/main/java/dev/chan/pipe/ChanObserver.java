package dev.chan.pipe;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.chan.Chan;
import dev.chan.ChanStats;
import dev.chan.RecvChan;
import dev.chan.SendChan;
import dev.chan.internal.OutsideFed;
import dev.chan.internal.View;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Samples channels, to show how much of each buffer is used and which stage is slow. Register them in the order in
 * which values flow.
 *
 * {@snippet :
 * try (var observer = new ChanObserver(Duration.ofMillis(10))) {
 *     observer.watch("jobs", jobs);
 *     observer.watch("results", results);
 *     runTheLoad();
 *     System.out.println(observer.report());
 * }
 * }
 *
 * <p>It refers to a channel weakly, so it keeps none alive. Sampling of a channel ends when it is closed and drained,
 * or collected; its figures stay.
 *
 * <p>Samples are taken by one daemon platform thread. Busy goroutines cannot starve it, and as it is no goroutine it
 * hides no deadlock. All methods are thread-safe.
 */
public final class ChanObserver implements AutoCloseable {
    /** Gives a channel's state, or null once it has been collected. */
    private record Probe(int capacity, Supplier<@Nullable ChanStats> stats) {}

    /** The samples of some span of time, by the name of the channel. */
    private static final class Window {
        final Map<String, Samples> samples = new HashMap<>();

        Samples of(String name, Probe probe) {
            return samples.computeIfAbsent(name, unused -> new Samples(probe.capacity()));
        }
    }

    private final ScheduledExecutorService sampler = Executors.newSingleThreadScheduledExecutor(Thread.ofPlatform()
            .name("chan-observer")
            .daemon()
            .inheritInheritableThreadLocals(false)
            .factory());
    private final Lock lock = new ReentrantLock();
    // All guarded by the lock. The windows are the whole time, and the current period of each feed.
    private final Map<String, Probe> probes = new LinkedHashMap<>();
    private final Window wholeTime = new Window();
    private final List<Window> windows = new ArrayList<>(List.of(wholeTime));
    private final List<SendChan<ChanReport>> feeds = new ArrayList<>();

    /** Starts sampling at the given interval, which must be positive. */
    public ChanObserver(Duration interval) {
        every(positiveNanos(interval, "interval"), this::sample);
    }

    /**
     * Registers a channel, and returns it.
     *
     * @throws IllegalArgumentException if the name is taken, is blank or has a control character
     */
    public <T> Chan<T> watch(String name, Chan<T> channel) {
        return register(name, channel);
    }

    /** As {@link #watch(String, Chan)}, for a receiving end. */
    public <T> RecvChan<T> watch(String name, RecvChan<T> channel) {
        return register(name, channel);
    }

    /** As {@link #watch(String, Chan)}, for a sending end. */
    public <T> SendChan<T> watch(String name, SendChan<T> channel) {
        return register(name, channel);
    }

    private <C> C register(String name, C channel) {
        if (name.isBlank() || name.chars().anyMatch(Character::isISOControl)) {
            throw new IllegalArgumentException("a channel's name must not be blank or have control characters");
        }
        // The channel itself, since a view may be garbage long before it.
        var whole = (Chan<?>) View.unwrap(channel);
        var weak = new WeakReference<Chan<?>>(whole);
        var probe = new Probe(whole.cap(), () -> {
            Chan<?> alive = weak.get();
            return alive == null ? null : alive.stats();
        });
        locked(() -> {
            requireOpen();
            if (probes.putIfAbsent(name, probe) != null) {
                throw new IllegalArgumentException("\"" + name + "\" is watched already; choose another name");
            }
        });
        return channel;
    }

    /** Forgets the channel of that name, if there is one, and its figures. */
    public void unwatch(String name) {
        locked(() -> {
            probes.remove(name);
            windows.forEach(window -> window.samples.remove(name));
        });
    }

    /** Takes one more sample, unless the observer is closed, and reports on all samples so far. */
    public ChanReport report() {
        lock.lock();
        try {
            sample();
            return reportOn(wholeTime);
        } finally {
            lock.unlock();
        }
    }

    /**
     * A channel that gets a report every period, on that period alone. A slow reader gets only the latest. It closes
     * when the observer does.
     */
    public RecvChan<ChanReport> reports(Duration period) {
        long nanos = positiveNanos(period, "period");
        Chan<ChanReport> feed = OutsideFed.mark(Chan.sliding(1, unread -> {}));
        var window = new Window();
        locked(() -> {
            requireOpen();
            feeds.add(feed);
            windows.add(window);
            every(nanos, () -> {
                sample();
                feed.trySend(reportOn(window));
                window.samples.clear();
            });
        });
        return feed.recvOnly();
    }

    /** Stops sampling and closes the channels of {@link #reports}. {@link #report} still gives the figures. */
    @Override
    public void close() {
        locked(() -> {
            sampler.shutdown();
            feeds.forEach(SendChan::close);
        });
    }

    private void sample() {
        if (sampler.isShutdown()) {
            return;
        }
        probes.forEach((name, probe) -> {
            ChanStats stats = probe.stats().get();
            if (stats != null && !(stats.closed() && stats.len() == 0)) {
                windows.forEach(window -> window.of(name, probe).add(stats));
            }
        });
    }

    private ChanReport reportOn(Window window) {
        List<ChanReport.Row> rows = new ArrayList<>();
        probes.forEach((name, probe) -> rows.add(window.of(name, probe).toRow(name)));
        return new ChanReport(rows);
    }

    // A fixed delay, because a fixed rate would make up for a pause with a burst of samples of one moment.
    @SuppressWarnings("FutureReturnValueIgnored") // The actions run no user code, and shutdown() cancels them.
    private void every(long nanos, Runnable action) {
        sampler.scheduleWithFixedDelay(() -> locked(action), nanos, nanos, NANOSECONDS);
    }

    private void locked(Runnable action) {
        lock.lock();
        try {
            action.run();
        } finally {
            lock.unlock();
        }
    }

    private void requireOpen() {
        if (sampler.isShutdown()) {
            throw new IllegalStateException("the observer is closed");
        }
    }

    private static long positiveNanos(Duration duration, String name) {
        if (!duration.isPositive()) {
            throw new IllegalArgumentException(name + " must be positive, got " + duration);
        }
        return NANOSECONDS.convert(duration);
    }
}
