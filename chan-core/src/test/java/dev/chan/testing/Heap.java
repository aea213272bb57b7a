package dev.chan.testing;

import static org.junit.jupiter.api.Assertions.assertTrue;

import java.lang.management.ManagementFactory;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.function.Executable;

/** Checks on what stays reachable. */
public final class Heap {
    /** Half of what a million of the smallest objects would take. */
    private static final long SLACK_BYTES = 8_000_000;

    private final List<WeakReference<Object>> watched = new ArrayList<>();

    /** Returns the object, which must be gone by {@link #assertCollected}. */
    public synchronized <T> T watch(T object) {
        watched.add(new WeakReference<>(object));
        return object;
    }

    public void assertCollected() {
        Await.until("the watched objects are collected", () -> {
            System.gc();
            return allCollected();
        });
    }

    private synchronized boolean allCollected() {
        return watched.stream().allMatch(reference -> reference.refersTo(null));
    }

    /** Fails if work that repeats something a million times leaves an object behind for each. */
    public static void assertFlat(Executable work) throws Throwable {
        long before = liveBytes();
        work.execute();
        long growth = liveBytes() - before;
        assertTrue(growth < SLACK_BYTES, "the heap grew by " + growth + " bytes");
    }

    private static long liveBytes() {
        System.gc();
        return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
    }
}
