package dev.chan.internal.task;

import dev.chan.internal.SpinLock;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The live goroutines that belong to no run, by their threads' ids. A dump needs the list, and looking a thread up in it
 * spares each goroutine a thread-local map. It is a hash table whose chains run through the goroutines, so adding one
 * allocates nothing.
 */
final class Registry {
    // Threads are numbered in order. A batch of neighbours shares a stripe, so that their starter keeps its cache lines
    // while those that it started earlier leave from other stripes.
    private static final int BATCH = 16;
    private static final int STRIPES = 32;
    private static final int MIN_LENGTH = 64;
    private static final Registry[] ALL =
            Stream.generate(Registry::new).limit(STRIPES).toArray(Registry[]::new);

    private final SpinLock lock = new SpinLock();

    // Guarded by the lock, as is each goroutine's link.
    private @Nullable Goroutine[] chains = new Goroutine[MIN_LENGTH];
    private int size;
    private long removed;

    private Registry() {}

    static Registry stripeOf(Thread thread) {
        return ALL[(int) (thread.threadId() / BATCH) & (STRIPES - 1)];
    }

    /** Oldest first. */
    static Stream<Goroutine> all() {
        return Stream.of(ALL)
                .flatMap(stripe -> stripe.list().stream())
                .sorted(Comparator.comparingLong(goroutine -> goroutine.thread().threadId()));
    }

    /** How many have ever been removed. */
    static long ended() {
        long ended = 0;
        for (Registry stripe : ALL) {
            stripe.lock.lock();
            ended += stripe.removed;
            stripe.lock.unlock();
        }
        return ended;
    }

    void add(Goroutine goroutine) {
        lock.lock();
        try {
            if (size == chains.length) {
                resize(2 * size);
            } else if (chains.length > MIN_LENGTH && size < chains.length / 8) {
                resize(chains.length / 2);
            }
            link(goroutine);
            size++;
        } finally {
            lock.unlock();
        }
    }

    void remove(Goroutine goroutine) {
        lock.lock();
        try {
            int index = indexOf(goroutine.thread());
            Goroutine previous = null;
            Goroutine each = chains[index];
            for (; each != null && !each.equals(goroutine); each = each.next) {
                previous = each;
            }
            if (each == null) {
                return;
            }
            if (previous == null) {
                chains[index] = each.next;
            } else {
                previous.next = each.next;
            }
            each.next = null;
            size--;
            removed++;
        } finally {
            lock.unlock();
        }
    }

    @Nullable
    Goroutine find(Thread thread) {
        lock.lock();
        try {
            Goroutine each = chains[indexOf(thread)];
            while (each != null && !each.thread().equals(thread)) {
                each = each.next;
            }
            return each;
        } finally {
            lock.unlock();
        }
    }

    private List<Goroutine> list() {
        List<Goroutine> found = new ArrayList<>();
        lock.lock();
        try {
            for (Goroutine first : chains) {
                for (Goroutine each = first; each != null; each = each.next) {
                    found.add(each);
                }
            }
        } finally {
            lock.unlock();
        }
        return found;
    }

    private void resize(int length) {
        @Nullable Goroutine[] old = chains;
        chains = new Goroutine[length];
        for (int i = 0; i < old.length; i++) {
            for (Goroutine each = old[i]; each != null; each = old[i]) {
                old[i] = each.next;
                link(each);
            }
        }
    }

    private void link(Goroutine goroutine) {
        int index = indexOf(goroutine.thread());
        goroutine.next = chains[index];
        chains[index] = goroutine;
    }

    /** The id without the bits that chose the stripe. */
    private int indexOf(Thread thread) {
        long id = thread.threadId();
        return (int) (id / (BATCH * STRIPES) * BATCH + id % BATCH) & (chains.length - 1);
    }
}
