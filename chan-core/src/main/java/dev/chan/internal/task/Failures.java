package dev.chan.internal.task;

import static java.util.Objects.requireNonNull;

import dev.chan.ChanClosedException;
import dev.chan.task.TaskFailedException;
import java.util.Collections;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * What the goroutines of a group, a run or a pipeline threw, and which of it somebody has been told.
 *
 * <p>Each failure is numbered when it is first recorded, and keeps its number as it passes from group to group. The root is
 * the earliest, except that one which only tells of an end comes last: a task that fails closes its channel on the way
 * out, so its reader can be recorded before it is.
 */
public final class Failures {
    private enum Rank {
        REAL,
        POSSIBLE_TIMEOUT,
        SECONDARY
    }

    /** Who threw a failure, and its number. */
    private record Origin(String who, long number) {}

    private record Failure(Throwable thrown, Origin origin, Rank rank, long arrival) {}

    private static final Comparator<Failure> EARLIEST_FIRST =
            Comparator.<Failure>comparingLong(failure -> failure.origin.number).thenComparingLong(Failure::arrival);

    // An inner group's further failures become the outer one's. More stay in its exception, or else a nest in which
    // each group adds one would take quadratic time.
    private static final int MAX_PASSED_ON = 128;

    // Both are static because the order holds among all groups: an exception can take any way from one to another.
    private static final AtomicLong COUNT = new AtomicLong();
    private static final Map<TaskFailedException, Origin> ORIGINS = Collections.synchronizedMap(new WeakHashMap<>());

    private final boolean unwrapsChannels;

    // Guarded by this, and keyed by root. Most groups never fail, so they are made for the first failure.
    private Map<Throwable, Failure> all = Collections.emptyMap();
    private Map<Throwable, Failure> unobserved = Collections.emptyMap();
    private Set<Throwable> released = Collections.emptySet();

    public Failures() {
        this(false);
    }

    /** If asked, it takes the exception of a failed channel for its cause, even if nobody here threw that. */
    Failures(boolean unwrapsChannels) {
        this.unwrapsChannels = unwrapsChannels;
    }

    /** The last resort, for a failure that has no caller to be thrown to. */
    public static void reportUncaught(Throwable thrown) {
        Thread thread = Thread.currentThread();
        thread.getUncaughtExceptionHandler().uncaughtException(thread, thrown);
    }

    /** A new exception for one failure. If that came from a group, its root is not wrapped again. */
    public static TaskFailedException wrap(String who, Throwable thrown) {
        var one = new Failures();
        one.record(who, thrown, null);
        return requireNonNull(one.takeAll());
    }

    static long count() {
        return COUNT.get();
    }

    /** Whether the root of this is known to have been recorded after so many others. */
    static boolean cameAfter(long count, TaskFailedException failure) {
        Origin origin = ORIGINS.get(failure);
        return origin != null && origin.number > count;
    }

    /** What is left without the exceptions by which the library passes a failure on. */
    static Throwable rootOf(Throwable thrown) {
        Throwable cause = thrown.getCause();
        boolean passesOn = thrown instanceof TaskFailedException || thrown instanceof ChanClosedException;
        return passesOn && cause != null && thrown.getSuppressed().length == 0 ? rootOf(cause) : thrown;
    }

    /**
     * Records what a goroutine threw, unless it had been asked to stop and this is only a consequence of that.
     *
     * @return whether it is a failure
     */
    public boolean record(String who, Throwable thrown, @Nullable Cancellation stop) {
        if (stop == null || !stop.explains(thrown)) {
            add(thrown, originOf(who, thrown));
            return true;
        }
        if (!isSecondary(thrown) && Causes.of(thrown).anyMatch(Causes::mayBeATimeout)) {
            addIfAllAreSecondary(thrown, who);
        }
        return false;
    }

    private static Origin originOf(String who, Throwable thrown) {
        Origin inner = Causes.of(thrown)
                .filter(TaskFailedException.class::isInstance)
                .findFirst()
                .map(link -> ORIGINS.get((TaskFailedException) link))
                .orElse(null);
        if (inner == null) {
            return new Origin(who, COUNT.incrementAndGet());
        }
        return thrown instanceof TaskFailedException ? inner : new Origin(who, inner.number);
    }

    private synchronized void add(Throwable thrown, Origin origin) {
        Throwable cause = thrown.getCause();
        if (cause != null && thrown instanceof TaskFailedException) {
            add(cause, origin);
            Throwable[] others = thrown.getSuppressed();
            for (Throwable other : others.length <= MAX_PASSED_ON ? others : new Throwable[] {thrown}) {
                put(other, new Origin(origin.who, COUNT.incrementAndGet()), rankOf(other));
            }
        } else if (unwrapsChannels && rootOf(thrown) instanceof TaskFailedException inner && inner.getCause() != null) {
            add(inner, origin);
        } else {
            put(thrown, origin, rankOf(rootOf(thrown)));
        }
    }

    /** A task that times out is stopped by its own reader's failure, and its exception then looks like a consequence. */
    private synchronized void addIfAllAreSecondary(Throwable thrown, String who) {
        if (!all.isEmpty()
                && unobserved.size() == all.size()
                && all.values().stream().allMatch(other -> other.rank == Rank.SECONDARY)) {
            put(rootOf(thrown), new Origin(who, COUNT.incrementAndGet()), Rank.POSSIBLE_TIMEOUT);
        }
    }

    @SuppressWarnings("IdentityHashMapUsage") // The fields begin as the shared empty map.
    private void put(Throwable thrown, Origin origin, Rank rank) {
        if (all.isEmpty()) {
            all = new IdentityHashMap<>(2);
            unobserved = new IdentityHashMap<>(2);
        }
        Throwable root = rootOf(thrown);
        if (released.contains(root)) {
            return;
        }
        Failure known = all.get(root);
        if (known == null) {
            all.put(root, new Failure(thrown, origin, rank, COUNT.incrementAndGet()));
            unobserved.put(root, all.get(root));
        } else if (!known.thrown.equals(root) && thrown.equals(root)) {
            // Its reader was quicker than the goroutine that threw it.
            var earlier = new Origin(origin.who, Math.min(origin.number, known.origin.number));
            all.put(root, new Failure(root, earlier, rank, known.arrival));
            unobserved.replace(root, all.get(root));
        }
    }

    private static Rank rankOf(Throwable thrown) {
        return isSecondary(thrown) ? Rank.SECONDARY : Rank.REAL;
    }

    private static boolean isSecondary(Throwable thrown) {
        return Causes.of(thrown).anyMatch(Causes::isNeverARoot);
    }

    /** Notes that a caller has been given this. */
    public synchronized void markObserved(Throwable thrown) {
        unobserved.remove(keyOf(thrown));
        if (thrown instanceof TaskFailedException) {
            unobserved.remove(thrown);
            for (Throwable other : thrown.getSuppressed()) {
                unobserved.remove(rootOf(other));
            }
        }
    }

    /** As {@link #markObserved}, for a record that may last as long as its service: it then keeps the failure only weakly. */
    public synchronized void release(Throwable thrown) {
        forget(thrown);
        if (released.isEmpty()) {
            released = Collections.newSetFromMap(new WeakHashMap<>());
        }
        released.add(keyOf(thrown));
    }

    /** As {@link #markObserved}, but if it is recorded again, it counts as new. */
    public synchronized void forget(Throwable thrown) {
        markObserved(thrown);
        all.remove(keyOf(thrown));
    }

    /** Whether this, or the failure that it passes on, has been recorded. */
    public synchronized boolean contains(Throwable thrown) {
        return all.containsKey(keyOf(thrown)) || released.contains(keyOf(thrown));
    }

    private static Throwable keyOf(Throwable thrown) {
        Throwable cause = thrown.getCause();
        return rootOf(thrown instanceof TaskFailedException && cause != null ? cause : thrown);
    }

    synchronized boolean hasUnobserved() {
        return !unobserved.isEmpty();
    }

    /** The failures that nobody has been given, earliest first. */
    synchronized List<Throwable> unobserved() {
        return unobserved.values().stream()
                .sorted(EARLIEST_FIRST)
                .map(Failure::thrown)
                .toList();
    }

    /** As {@link #unobserved}, which then count as observed. */
    public synchronized List<Throwable> drainUnobserved() {
        List<Throwable> drained = unobserved();
        unobserved.clear();
        return drained;
    }

    /** All failures as one new exception, or null if there is none. */
    public synchronized @Nullable TaskFailedException takeAll() {
        return take(all);
    }

    /** As {@link #takeAll}, for those that have not been observed. */
    public synchronized @Nullable TaskFailedException takeUnobserved() {
        return take(unobserved);
    }

    private @Nullable TaskFailedException take(Map<Throwable, Failure> byRoot) {
        if (byRoot.isEmpty()) {
            return null;
        }
        List<Failure> failures = byRoot.values().stream().sorted(EARLIEST_FIRST).toList();
        // Of equals, min gives the first. And if that one wraps another of them, the other is the root.
        Failure first = Collections.min(failures, Comparator.comparing(Failure::rank));
        Failure root = Causes.of(first.thrown)
                .filter(byRoot::containsKey)
                .map(byRoot::get)
                .filter(inner -> inner.rank.compareTo(first.rank) <= 0)
                .reduce(first, (outer, inner) -> inner);
        Throwable cause = shown(root);
        var exception = new TaskFailedException(root.origin.who + " failed: " + Causes.describe(cause), cause);
        failures.stream().filter(other -> !other.equals(root)).forEach(other -> exception.addSuppressed(shown(other)));
        ORIGINS.put(exception, root.origin);
        unobserved.clear();
        return exception;
    }

    private Throwable shown(Failure failure) {
        return unwrapsChannels ? rootOf(failure.thrown) : failure.thrown;
    }
}
