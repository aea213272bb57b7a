package dev.chan.internal.pubsub;

import dev.chan.Chan;
import dev.chan.RecvChan;
import dev.chan.Time;
import dev.chan.internal.pubsub.MemoryQueue.Queued;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * The entries of an in-memory subscription that wait for a retry. Each has a timer, and readers wait on the earliest.
 * So no thread waits for them, and a retry outlives its listener and that listener's run.
 */
final class RetryQueue {
    /** The timer says when the entry is due. The instant only puts it in line. */
    record Delayed(Queued entry, RecvChan<Instant> timer, Instant due) {}

    /** The first in line, and a channel that closes when it no longer is. */
    record Front(@Nullable Delayed first, Chan<Void> outdated) {}

    /** As good as for ever, and safe to add to an instant. */
    private static final Duration LONGEST = Duration.ofDays(36_500);

    // Changed under this, under which nothing waits.
    private final TreeSet<Delayed> queue =
            new TreeSet<>(Comparator.comparing(Delayed::due).thenComparing(Delayed::entry, MemoryQueue.OLDEST_FIRST));
    private volatile Front front = new Front(null, Chan.unbuffered());
    private boolean closed;

    Front front() {
        return front;
    }

    /** Returns false, and keeps nothing, once closed. */
    boolean add(Queued entry, Duration delay) {
        Duration wait = delay.compareTo(LONGEST) < 0 ? delay : LONGEST;
        var delayed = new Delayed(entry, Time.after(wait), Time.now().plus(wait));
        boolean added;
        synchronized (this) {
            added = !closed && queue.add(delayed);
        }
        announceFront();
        return added;
    }

    /** For the receiver of its timer. Returns false if {@link #close} has taken it. */
    boolean remove(Delayed delayed) {
        boolean removed;
        synchronized (this) {
            removed = queue.remove(delayed);
        }
        announceFront();
        return removed;
    }

    synchronized List<Queued> close() {
        closed = true;
        List<Queued> left = queue.stream().map(Delayed::entry).toList();
        queue.clear();
        return left;
    }

    private void announceFront() {
        Front old;
        synchronized (this) {
            old = front;
            Delayed first = queue.isEmpty() ? null : queue.first();
            if (Objects.equals(first, old.first())) {
                return;
            }
            front = new Front(first, Chan.unbuffered());
        }
        old.outdated().close();
    }
}
