package dev.chan.task;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicLongFieldUpdater;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The list behind a {@link Roster}, oldest first. An entry stays until its thread is dead and a sweep comes by. */
final class Entries {
    private static final AtomicLongFieldUpdater<Entries> ADDED =
            AtomicLongFieldUpdater.newUpdater(Entries.class, "added");
    private static final int FIRST_LENGTH = 8;

    // Room for the next few sweeps' worth, so that a steady flow does not make the array shrink and grow.
    private static final int SMALL = 256;

    // All three are guarded by this.
    private @Nullable Goroutine[] all = new Goroutine[FIRST_LENGTH];
    private int size;
    private boolean sealed;

    // Written under the lock, with release: before the goroutine starts, and so before anything that it does.
    private volatile long added;

    synchronized boolean add(Goroutine goroutine, boolean evenIfSealed) {
        if (sealed && !evenIfSealed) {
            return false;
        }
        if (size == all.length) {
            resize(2 * size);
        }
        all[size++] = goroutine;
        ADDED.lazySet(this, added + 1);
        return true;
    }

    synchronized void seal() {
        sealed = true;
    }

    synchronized boolean isSealed() {
        return sealed;
    }

    long added() {
        return added;
    }

    synchronized int size() {
        return size;
    }

    synchronized List<Goroutine> matching(Predicate<Goroutine> test) {
        List<Goroutine> found = new ArrayList<>();
        for (int i = 0; i < size; i++) {
            Goroutine entry = requireNonNull(all[i]);
            if (test.test(entry)) {
                found.add(entry);
            }
        }
        return found;
    }

    /** Returns how many are left. */
    synchronized int dropTheDead() {
        int kept = 0;
        for (int i = 0; i < size; i++) {
            Goroutine entry = requireNonNull(all[i]);
            if (!entry.hasEnded() || entry.thread().isAlive()) {
                if (kept < i) {
                    all[kept] = entry;
                }
                kept++;
            }
        }
        Arrays.fill(all, kept, size, null);
        size = kept;
        if (all.length > 4 * Math.max(kept, SMALL)) {
            resize(2 * Math.max(kept, SMALL));
        }
        return kept;
    }

    /** The old array is cleared, since from the old generation it would keep its goroutines through young collections. */
    private void resize(int length) {
        @Nullable Goroutine[] old = all;
        all = Arrays.copyOf(old, length);
        Arrays.fill(old, null);
    }
}
