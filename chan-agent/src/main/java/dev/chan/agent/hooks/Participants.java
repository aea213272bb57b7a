package dev.chan.agent.hooks;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * The threads of all simulations. Hooks run inside the JDK's maps and locks, and as a thread ends, so this uses none of those,
 * and no thread-local. A bucket is an immutable list: writers replace it under the class's lock, and readers take none.
 *
 * <p>The public methods that chan-core's {@code Agent} also has are what the agent makes that class call.
 */
public final class Participants {
    private record Node(
            Thread thread,
            Participant participant,
            @Nullable Node next) {}

    private static final int BUCKETS = 1024;
    private static final AtomicReferenceArray<@Nullable Node> TABLE = new AtomicReferenceArray<>(BUCKETS);

    // Plain. A thread is attached before it starts, so whoever has learnt of the running thread sees it counted.
    private static int count;

    private Participants() {}

    public static boolean isPresent() {
        return true;
    }

    public static synchronized void attach(Thread thread, Object participant) {
        TABLE.set(bucketOf(thread), new Node(thread, (Participant) participant, TABLE.get(bucketOf(thread))));
        count++;
    }

    @SuppressWarnings("ReferenceEquality") // A thread's own equals is the program's code.
    public static synchronized void detach(Thread thread) {
        Node kept = null;
        for (Node node = TABLE.get(bucketOf(thread)); node != null; node = node.next()) {
            if (node.thread() == thread) {
                count--;
            } else {
                kept = new Node(node.thread(), node.participant(), kept);
            }
        }
        TABLE.set(bucketOf(thread), kept);
    }

    public static @Nullable Thread ownerOf(Object synchronizer) {
        return JdkInternals.ownerOf(synchronizer);
    }

    public static @Nullable Object synchronizerIfHeld(Object readLock) {
        return JdkInternals.synchronizerIfHeld(readLock);
    }

    /** Whether the calling thread's waits and clocks are a simulation's just now. */
    public static boolean isSimulated() {
        return simulated() != null;
    }

    public static void enterRealTime() {
        Participant self = current();
        if (self != null) {
            self.enterRealTime();
        }
    }

    public static void exitRealTime() {
        Participant self = current();
        if (self != null) {
            self.exitRealTime();
        }
    }

    static @Nullable Participant current() {
        return count == 0 ? null : of(Thread.currentThread());
    }

    static @Nullable Participant simulated() {
        Participant self = current();
        return self != null && self.isSimulated() ? self : null;
    }

    @SuppressWarnings("ReferenceEquality") // As above.
    static @Nullable Participant of(Thread thread) {
        for (Node node = count == 0 ? null : TABLE.get(bucketOf(thread)); node != null; node = node.next()) {
            if (node.thread() == thread) {
                return node.participant();
            }
        }
        return null;
    }

    static List<Participant> waitingOn(Object object) {
        if (count == 0) {
            return List.of();
        }
        List<Participant> waiting = new ArrayList<>();
        for (int bucket = 0; bucket < BUCKETS; bucket++) {
            for (Node node = TABLE.get(bucket); node != null; node = node.next()) {
                if (node.participant().isWaitingOn(object)) {
                    waiting.add(node.participant());
                }
            }
        }
        return waiting;
    }

    private static int bucketOf(Thread thread) {
        return (int) thread.threadId() & (BUCKETS - 1);
    }
}
