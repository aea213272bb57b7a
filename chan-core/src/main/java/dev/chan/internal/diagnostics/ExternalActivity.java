package dev.chan.internal.diagnostics;

import dev.chan.internal.park.Descriptions;
import dev.chan.internal.time.SystemClock;
import java.time.Duration;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinTask;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds what could still wake a run whose goroutines are all blocked. A false report is worse than a missed one, and
 * Java does not record who started what. So whatever began after the run did counts:
 *
 * <ul>
 *   <li>any thread, unless it is another run's, or a service of the JDK or of this library;
 *   <li>any work in the common pool, and any delay of a {@code CompletableFuture};
 *   <li>any child process.
 * </ul>
 *
 * An answer is a clause for the user, or null for "nothing". One thread at a time may ask.
 */
public final class ExternalActivity {
    // The system dates a process from its own start, which it knows only to the second.
    private static final Duration PROCESS_CLOCK_ERROR = Duration.ofMillis(1100);

    private static final long COUNT_INTERVAL = 1_000_000_000;
    private static final long FIRST_DUMP_PAUSE = 250_000_000;
    private static final long LONGEST_DUMP_PAUSE = 4_000_000_000L;

    private static final String DELAY = "a delay or timeout of a CompletableFuture is pending";
    private static final String UNLISTED = "threads were created since the run began, and ";

    private final RunView run;
    private final ThreadIds ids = new ThreadIds();
    private final long beganAtMillis = System.currentTimeMillis();

    // A run that was itself called in the common pool keeps it busy, and so cannot tell.
    private final boolean inCommonPool = ForkJoinPool.commonPool().equals(ForkJoinTask.getPool());

    private long nextCount = SystemClock.nanos() + COUNT_INTERVAL;

    // While dumps keep finding a thread, and the run creates none, each pause between them is twice the last.
    private String dumpFinding = "";
    private long threadsAtDump = -1;
    private long dumpPause;
    private long nextDump;

    /** For a run that has yet to create its first thread. */
    public ExternalActivity(RunView run) {
        this.run = run;
    }

    /** This may take milliseconds. */
    public boolean anyCouldWake() {
        return expectsOutsideThreads() || any() != null;
    }

    public boolean expectsOutsideThreads() {
        return run.expectsOutsideThreads();
    }

    /** A hint that costs next to nothing: whether the run has created a plain thread, or the common pool is busy. */
    public boolean mayBeAtWork() {
        return run.threadsCreated() > 0 || commonPoolIsBusy();
    }

    /** Now and then, so that a platform thread which has ended by the time of a deadlock calls for no thread dump. */
    void countPlatformThreads(long now) {
        if (now >= nextCount) {
            nextCount = now + COUNT_INTERVAL;
            ids.count(JdkThreads.allPlatformThreads());
        }
    }

    @Nullable
    String any() {
        String found = anyVisible();
        if (found == null) {
            found = anyVirtualThread();
        }
        if (found == null && JdkThreads.delaysMayBeQueued()) {
            found = DELAY;
        }
        // Again, since a virtual thread may have started a platform thread, and ended, in between.
        return found == null ? anyVisible() : found;
    }

    /** All but the plain virtual threads. The pool comes last, since the others hand their work on to it. */
    @Nullable
    String anyVisible() {
        if (anyChildProcess()) {
            return "a child process is running";
        }
        List<Thread> platform = JdkThreads.allPlatformThreads();
        ids.count(platform);
        if (JdkThreads.delaysArePending()) {
            return DELAY;
        }
        List<Thread> recent = Stream.concat(platform.stream(), run.goroutinesOfNoRun().stream())
                .filter(thread -> ids.isRecent(thread.threadId()) && !JdkThreads.isService(thread))
                .toList();
        Set<Thread> ofRuns = recent.isEmpty() ? Set.of() : new HashSet<>(run.threadsOfRuns());
        for (Thread thread : recent) {
            if (!ofRuns.contains(thread)) {
                return "the thread \"" + Descriptions.printable(thread.getName())
                        + "\" was created since the run began";
            }
        }
        return commonPoolIsBusy() ? "the common ForkJoinPool is at work" : null;
    }

    private boolean commonPoolIsBusy() {
        return !inCommonPool && !ForkJoinPool.commonPool().isQuiescent();
    }

    private boolean anyChildProcess() {
        Instant since = Instant.ofEpochMilli(beganAtMillis).minus(PROCESS_CLOCK_ERROR);
        try (Stream<ProcessHandle> children = ProcessHandle.current().children()) {
            return children.anyMatch(
                    child -> child.info().startInstant().map(since::isBefore).orElse(true));
        } catch (UnsupportedOperationException noProcessesHere) {
            return false;
        }
    }

    private @Nullable String anyVirtualThread() {
        long started = run.goroutinesStarted();
        if (ids.allAreAccountedFor(started) || ids.allAreAccountedFor(started + run.goroutinesQueued())) {
            return null;
        }
        long threadsCreated = run.threadsCreated();
        if (threadsCreated != threadsAtDump) {
            threadsAtDump = threadsCreated;
            dumpPause = FIRST_DUMP_PAUSE;
        } else if (SystemClock.nanos() < nextDump) {
            return dumpFinding;
        }
        try {
            // A dump can miss a thread that starts another and ends, so it takes two, unless none can move.
            String found = anyInDump();
            return found != null || CarrierHold.IS_NEEDED ? found : anyInDump();
        } catch (ThreadDump.UnavailableException e) {
            return pauseDumps(UNLISTED + e.getMessage());
        }
    }

    private @Nullable String anyInDump() throws ThreadDump.UnavailableException {
        Set<Long> known = new HashSet<>();
        run.threadsOfRuns().forEach(thread -> known.add(thread.threadId()));
        List<ThreadDump.Entry> dump = ThreadDump.take(run.goroutinesEndedAnywhere());
        run.threadsOfRuns().forEach(thread -> known.add(thread.threadId()));
        // A goroutine that is in neither list has ended, or belongs to no run and is visible without a dump.
        String goroutine = run.goroutineClass().getName() + ".run";
        List<ThreadDump.Entry> others = dump.stream()
                .filter(thread -> ids.isRecent(thread.id()) && !known.contains(thread.id()))
                .filter(thread -> !thread.isIn(goroutine) && !thread.isIn(JdkThreads.VIRTUAL_POLLER))
                .toList();
        if (others.isEmpty()) {
            return null;
        }
        String found = "virtual thread #" + others.getFirst().id() + " was created since the run began";
        // One without a stack is just starting or ending, and the next dump will tell more.
        return others.stream().allMatch(thread -> thread.frames().isEmpty()) ? found : pauseDumps(found);
    }

    private String pauseDumps(String finding) {
        dumpFinding = finding;
        nextDump = SystemClock.nanos() + dumpPause;
        dumpPause = Math.min(2 * dumpPause, LONGEST_DUMP_PAUSE);
        return finding;
    }
}
