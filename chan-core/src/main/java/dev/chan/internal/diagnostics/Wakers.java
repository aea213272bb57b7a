package dev.chan.internal.diagnostics;

import dev.chan.internal.time.SystemClock;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinTask;
import java.util.function.BooleanSupplier;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Answers "who else could wake us?" for a company whose goroutines are all stuck. A false report is worse than a missed
 * one, and Java does not say who started what. So whatever began after the run did is taken to be the run's doing:
 *
 * <ul>
 *   <li>any thread, of any sort, unless it is another run's or one of the JDK's own services;
 *   <li>any work in the common pool, and any delay of a {@code CompletableFuture};
 *   <li>any child process.
 * </ul>
 *
 * One thread at a time may ask.
 */
public final class Wakers {
    // Threads that the JDK or this library starts when first needed, and that only ever act for someone who is seen.
    private static final Pattern SERVICES = Pattern.compile(String.join(
            "|",
            "ForkJoinPool\\.commonPool-.*",
            "ForkJoinPool-\\d+-delayScheduler",
            CommonPool.DELAY_THREAD_BEFORE_25,
            "VirtualThread-un(parker|blocker)",
            "(Master|Read-|Write-)(Poller|Updater).*",
            "Cleaner-\\d+",
            "process reaper.*",
            "Attach Listener",
            "JFR .*",
            "Keep-Alive-(Timer|SocketCleaner)",
            Helpers.NAME,
            SystemClock.THREAD_NAME));

    // The system dates a process from its own start, which it knows only to the second.
    private static final Duration PROCESS_CLOCK_ERROR = Duration.ofMillis(1100);
    private static final long MIN_PAUSE_BETWEEN_DUMPS = 250_000_000;

    private final Company company;
    private final long firstThreadId;
    private final long beganAtMillis = System.currentTimeMillis();

    // A run that was itself called in the common pool keeps it busy, and so cannot tell.
    private final boolean inCommonPool = ForkJoinPool.commonPool().equals(ForkJoinTask.getPool());

    private long idsSpentHere;
    private BooleanSupplier lastFound = () -> false;

    // While a dump keeps finding a thread, and none is created, dumps are taken ever more seldom.
    private long threadsAtLastDump = -1;
    private long firstDumpAt;

    /** For a run that has yet to create its first thread. */
    public Wakers(Company company) {
        this.company = company;
        this.firstThreadId = nextThreadId() + 1;
        this.idsSpentHere = 0;
    }

    /** Whether anyone could. This may take milliseconds. */
    public boolean anyCouldWake() {
        if (lastFoundIsStillThere()
                || anyInSight()
                || anyVirtualThread()
                || CommonPool.mayHaveUnseenDelays(LiveThreads.platform())) {
            return true;
        }
        // A virtual thread may have started a platform thread, and ended, between the two.
        return anyInSight();
    }

    /** A guess that costs next to nothing: whether the company has created a plain thread, or the common pool is busy. */
    public boolean mayBeAtWork() {
        return company.threadsCreated() > 0 || (!inCommonPool && CommonPool.isBusy());
    }

    /** Whether the program has said that threads from outside serve its channels. */
    public boolean expectsOutsideThreads() {
        return company.expectsOutsideThreads();
    }

    boolean lastFoundIsStillThere() {
        if (lastFound.getAsBoolean()) {
            return true;
        }
        lastFound = () -> false;
        return company.expectsOutsideThreads();
    }

    /** All but the virtual threads. The pool comes last, since the others hand their work on to it. */
    boolean anyInSight() {
        if (company.expectsOutsideThreads() || anyChildProcess()) {
            return true;
        }
        List<Thread> platform = LiveThreads.platform();
        return CommonPool.seemsToHaveDelays(platform)
                || anyNewThread(platform)
                || anyNewThread(company.threadsOfNoRun())
                || (!inCommonPool && CommonPool.isBusy());
    }

    private boolean anyChildProcess() {
        Instant since = Instant.ofEpochMilli(beganAtMillis).minus(PROCESS_CLOCK_ERROR);
        try (Stream<ProcessHandle> children = ProcessHandle.current().children()) {
            Optional<ProcessHandle> child = children.filter(process -> process.info()
                            .startInstant()
                            .map(start -> start.isAfter(since))
                            .orElse(true))
                    .findAny();
            child.ifPresent(process -> lastFound = process::isAlive);
            return child.isPresent();
        } catch (UnsupportedOperationException noProcessesHere) {
            return false;
        }
    }

    private boolean anyNewThread(List<Thread> threads) {
        List<Thread> recent = threads.stream()
                .filter(thread -> thread.threadId() >= firstThreadId && !isService(thread))
                .toList();
        if (recent.isEmpty()) {
            return false;
        }
        Set<Thread> accountedFor = new HashSet<>(company.threadsOfRuns());
        Optional<Thread> stranger =
                recent.stream().filter(thread -> !accountedFor.contains(thread)).findAny();
        stranger.map(WeakReference::new).ifPresent(thread -> lastFound = () -> isStranger(thread.get()));
        return stranger.isPresent();
    }

    /** A platform thread may since have called a run of its own. */
    private boolean isStranger(@Nullable Thread thread) {
        return thread != null && thread.isAlive() && (thread.isVirtual() || !LiveThreads.isWatching(thread));
    }

    private static boolean isService(Thread thread) {
        return LiveThreads.isCarrier(thread)
                || SERVICES.matcher(thread.getName()).matches();
    }

    /** Only a thread dump lists virtual threads. It is spared if every id since the run began is accounted for. */
    private boolean anyVirtualThread() {
        long known = company.started()
                + LiveThreads.platform().stream()
                        .filter(thread -> thread.threadId() >= firstThreadId)
                        .count();
        long threads = nextThreadId() + 1 - firstThreadId - idsSpentHere;
        // A dump can miss a thread that starts another and ends, so it takes two to be sure, unless none can move.
        int dumps = CarrierHold.IS_NEEDED ? 1 : 2;
        if (threads == known || IntStream.range(0, dumps).noneMatch(unused -> dumpShowsAStranger())) {
            return false;
        }
        long now = SystemClock.nanos();
        if (company.threadsCreated() != threadsAtLastDump) {
            threadsAtLastDump = company.threadsCreated();
            firstDumpAt = now;
        }
        long nextDump = now + Math.max(MIN_PAUSE_BETWEEN_DUMPS, (now - firstDumpAt) / 4);
        lastFound = () -> SystemClock.nanos() < nextDump && company.threadsCreated() == threadsAtLastDump;
        return true;
    }

    private boolean dumpShowsAStranger() {
        Set<Long> accountedFor = ConcurrentHashMap.newKeySet();
        Optional<Map<Long, String>> dump;
        Departures departures = Departures.into(accountedFor);
        try (departures) {
            company.threadsOfRuns().forEach(thread -> accountedFor.add(thread.threadId()));
            dump = LiveThreads.virtualSince(firstThreadId);
            company.threadsOfRuns().forEach(thread -> accountedFor.add(thread.threadId()));
        }
        return dump.map(names -> names.entrySet().stream()
                        .anyMatch(thread -> !accountedFor.contains(thread.getKey()) && !isKnown(thread.getValue())))
                .orElse(true);
    }

    /** A goroutine's thread outlasts its listing by a moment. Those of no run are in sight without the dump. */
    private static boolean isKnown(String name) {
        return name.equals(Watched.UNNAMED)
                || name.equals(Watched.MAIN)
                || SERVICES.matcher(name).matches();
    }

    /** Threads are numbered in the order in which they are created. */
    private long nextThreadId() {
        idsSpentHere++;
        return Thread.ofVirtual()
                .inheritInheritableThreadLocals(false)
                .unstarted(() -> {})
                .threadId();
    }
}
