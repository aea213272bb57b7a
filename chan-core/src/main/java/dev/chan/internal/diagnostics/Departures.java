package dev.chan.internal.diagnostics;

import java.util.Collection;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/**
 * Tells a watcher of the goroutines of runs that end while it takes a thread dump. One that came and went meanwhile is in
 * the dump and in no run's list, and would be taken for a stranger. With no dump under way, an end only reads one field.
 */
public final class Departures implements AutoCloseable {
    private static final List<Departures> LISTENING = new CopyOnWriteArrayList<>();

    private final Collection<Long> threadIds;

    private Departures(Collection<Long> threadIds) {
        this.threadIds = threadIds;
    }

    /** Has their threads' ids added to a thread-safe collection, until the result is closed. */
    static Departures into(Collection<Long> threadIds) {
        var departures = new Departures(threadIds);
        LISTENING.add(departures);
        return departures;
    }

    /** For a goroutine that its run still lists. */
    public static void note(Thread thread) {
        if (!LISTENING.isEmpty()) {
            LISTENING.forEach(departures -> departures.threadIds.add(thread.threadId()));
        }
    }

    @Override
    public void close() {
        LISTENING.remove(this);
    }
}
