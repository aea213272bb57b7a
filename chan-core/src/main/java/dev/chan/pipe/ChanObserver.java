package dev.chan.pipe;

import dev.chan.Chan;
import dev.chan.ChanStats;
import dev.chan.RecvChan;
import dev.chan.SendChan;
import dev.chan.internal.channel.Extras;
import dev.chan.internal.channel.OutsideFed;
import dev.chan.internal.channel.View;
import dev.chan.internal.park.SchedulerHook;
import dev.chan.internal.pipe.Samples;
import dev.chan.internal.time.Alarm;
import dev.chan.internal.time.Clock;
import dev.chan.internal.time.Nanos;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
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
 * <p>It has no thread of its own: the library's clock takes the samples, in virtual time inside a simulation. Busy
 * goroutines cannot starve it, and it hides no deadlock. All methods are thread-safe.
 */
public final class ChanObserver implements AutoCloseable {
    /** Gives a channel's state, or null once it has been collected. */
    private record Probe(int capacity, Supplier<@Nullable ChanStats> stats) {
        boolean hasClosed() {
            ChanStats now = stats.get();
            return now == null || now.closed();
        }
    }

    /** The samples of some span of time, by the name of the channel. */
    private static final class Window {
        final Map<String, Samples> samples = new HashMap<>();

        Samples of(String name, Probe probe) {
            return samples.computeIfAbsent(name, unused -> new Samples(probe.capacity()));
        }
    }

    /** One turn of an action that repeats. A fixed delay: a fixed rate would follow a pause with a burst of samples. */
    private final class Round extends Alarm {
        private final long nanos;
        private final boolean wakes;
        private final Runnable action;

        Round(long nanos, boolean wakes, Runnable action) {
            super(Nanos.after(clock.now(), nanos));
            this.nanos = nanos;
            this.wakes = wakes;
            this.action = action;
        }

        @Override
        public void fire() {
            locked(() -> {
                if (rounds.remove(this)) {
                    action.run();
                    every(nanos, wakes, action);
                }
            });
        }

        @Override
        public void abandon() {
            close();
        }

        @Override
        public boolean wakes() {
            return wakes;
        }
    }

    private final Clock clock = SchedulerHook.currentClock();
    private final Lock lock = new ReentrantLock();
    // All guarded by the lock. The windows are the whole time, and the current period of each feed.
    private final Map<String, Probe> probes = new LinkedHashMap<>();
    private final Window wholeTime = new Window();
    private final List<Window> windows = new ArrayList<>(List.of(wholeTime));
    private final List<SendChan<ChanReport>> feeds = new ArrayList<>();
    private final List<Round> rounds = new ArrayList<>();
    private boolean closed;

    /** Starts sampling at the given interval, which must be positive. */
    public ChanObserver(Duration interval) {
        long nanos = positiveNanos(interval, "interval");
        locked(() -> every(nanos, false, this::sample));
    }

    /**
     * Registers a channel, and returns it. If a channel that has closed had the name, its figures are forgotten.
     *
     * @throws IllegalArgumentException if the name is an open channel's, is blank or has a control character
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

    /**
     * Registers a channel under the name that {@link Chan#named} gave it, and returns it.
     *
     * @throws IllegalArgumentException if it has no name, or as {@link #watch(String, Chan)} does
     */
    public <T> Chan<T> watch(Chan<T> channel) {
        return register(nameOf(channel), channel);
    }

    /** As {@link #watch(Chan)}, for a receiving end. */
    public <T> RecvChan<T> watch(RecvChan<T> channel) {
        return register(nameOf(channel), channel);
    }

    /** As {@link #watch(Chan)}, for a sending end. */
    public <T> SendChan<T> watch(SendChan<T> channel) {
        return register(nameOf(channel), channel);
    }

    private static String nameOf(Object channel) {
        String name = Extras.of(channel).name();
        if (name == null) {
            throw new IllegalArgumentException("the channel has no name; use named(...), or watch(name, channel)");
        }
        return name;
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
            Probe earlier = probes.get(name);
            if (earlier != null && !earlier.hasClosed()) {
                throw new IllegalArgumentException("\"" + name + "\" is watched already; choose another name");
            }
            forget(name);
            probes.put(name, probe);
        });
        return channel;
    }

    /** Forgets the channel of that name, if there is one, and its figures. */
    public void unwatch(String name) {
        locked(() -> forget(name));
    }

    private void forget(String name) {
        probes.remove(name);
        windows.forEach(window -> window.samples.remove(name));
    }

    /** Takes one more sample, unless the observer is closed, and reports on all samples so far. */
    public ChanReport report() {
        List<ChanReport> report = new ArrayList<>(1);
        locked(() -> {
            sample();
            report.add(reportOn(wholeTime));
        });
        return report.getFirst();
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
            every(nanos, true, () -> {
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
            closed = true;
            rounds.forEach(clock::cancel);
            rounds.clear();
            feeds.forEach(SendChan::close);
        });
    }

    private void sample() {
        if (closed) {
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

    private void every(long nanos, boolean wakes, Runnable action) {
        var round = new Round(nanos, wakes, action);
        if (round.deadline() != Nanos.NEVER) {
            rounds.add(round);
            clock.set(round);
        }
    }

    private void locked(Runnable action) {
        SchedulerHook.asOneStep(() -> {
            lock.lock();
            try {
                action.run();
            } finally {
                lock.unlock();
            }
        });
    }

    private void requireOpen() {
        if (closed) {
            throw new IllegalStateException("the observer is closed");
        }
    }

    private static long positiveNanos(Duration duration, String name) {
        Pipeline.requirePositive(duration, name);
        return Nanos.of(duration);
    }
}
