package dev.chan.internal.diagnostics;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.chan.internal.time.ServiceThread;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinWorkerThread;
import java.util.concurrent.locks.LockSupport;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * What is known of the threads that the JDK starts for itself. Anyone can give a thread any name, so a name never makes
 * one a service: that takes a class or a group that only the JDK uses, or an answer from the thread itself. A service
 * of some later JDK that is not known here counts as the program's, which gives a warning where a report was due.
 */
public final class JdkThreads {
    /** The method in which a virtual thread of the JDK's waits for sockets on behalf of others. */
    static final String VIRTUAL_POLLER = "sun.nio.ch.Poller.subPollerLoop";

    // Others among the JDK's own threads run the program's callbacks, such as those of asynchronous channels.
    private static final Pattern SERVICES = Pattern.compile("VirtualThread-un(parker|blocker)|.*(Poller|Updater).*"
            + "|Cleaner-\\d+|process reaper.*|Keep-Alive-.*|Attach Listener|JFR .*");

    private static final List<String> DELAY_THREAD_NAMES =
            List.of("CompletableFutureDelayScheduler", "ForkJoinPool.commonPool-delayScheduler");
    private static final long PAUSE_FOR_ANSWER = 200_000;
    private static final int PAUSES_FOR_ANSWER = 100;

    // The JVM's one thread for the delays of CompletableFuture, once it has answered.
    private static volatile @Nullable Thread delayThread;

    private JdkThreads() {}

    /**
     * Whether the calling thread runs tasks for whoever hands them in, so that its creator says nothing of whom it is
     * working for. This walks the stack.
     */
    public static boolean isPoolWorker() {
        Thread self = Thread.currentThread();
        return self instanceof ForkJoinWorkerThread
                || StackWalker.getInstance()
                        .walk(frames -> frames.map(StackWalker.StackFrame::getClassName)
                                .anyMatch(type -> type.equals("java.util.concurrent.ThreadPoolExecutor$Worker")
                                        || type.equals("java.util.TimerThread")));
    }

    /** Whether the thread is one of those behind parallel streams and {@code CompletableFuture}. */
    public static boolean servesWholeJvm(Thread thread) {
        // A name will do here, since all that follows from it is that no run claims what the thread starts.
        return isInCommonPool(thread) || (!thread.isVirtual() && DELAY_THREAD_NAMES.contains(thread.getName()));
    }

    private static boolean isInCommonPool(Thread thread) {
        return thread instanceof ForkJoinWorkerThread worker
                && ForkJoinPool.commonPool().equals(worker.getPool());
    }

    static List<Thread> allPlatformThreads() {
        ThreadGroup root = requireNonNull(Thread.currentThread().getThreadGroup());
        while (root.getParent() != null) {
            root = root.getParent();
        }
        for (int room = 2 * root.activeCount() + 16; ; room *= 2) {
            var threads = new Thread[room];
            int count = root.enumerate(threads);
            if (count < room) {
                return Arrays.asList(threads).subList(0, count);
            }
        }
    }

    /** Whether the thread acts only for someone, or on something, that the detector sees in another way. */
    static boolean isService(Thread thread) {
        ThreadGroup group = thread.getThreadGroup();
        if (thread instanceof ServiceThread || isInCommonPool(thread) || thread.equals(delayThread)) {
            return true;
        }
        if (group == null) {
            return false; // It has just ended, and may have started another.
        }
        return switch (thread.getClass().getName()) {
            case "jdk.internal.misc.CarrierThread" -> true;
            case "jdk.internal.misc.InnocuousThread" ->
                SERVICES.matcher(thread.getName()).matches();
            // A carrier starts the one that times virtual threads. A pool of the program's may have one too.
            case "java.util.concurrent.DelayScheduler" -> group.getName().equals("CarrierThreads");
            default ->
                group.getParent() == null && SERVICES.matcher(thread.getName()).matches();
        };
    }

    /** The delay thread waits without a timeout only while it has no delay. */
    static boolean delaysArePending() {
        Thread thread = delayThread;
        if (thread == null) {
            return delaysMayBeQueued();
        }
        if (thread.getState() == Thread.State.WAITING) {
            return false;
        }
        // It may be sleeping towards a delay that was cancelled, so wake it for the next check.
        var unused = ping();
        return true;
    }

    /**
     * A thread that has been woken for a new delay still shows as waiting until it gets a processor. So this queues a
     * delay behind any such, and looks once that one is over. It may take milliseconds.
     */
    static boolean delaysMayBeQueued() {
        // A ping would start the thread, so none is sent until some thread has its name.
        if (delayThread == null
                && allPlatformThreads().stream().map(Thread::getName).noneMatch(DELAY_THREAD_NAMES::contains)) {
            return false;
        }
        CompletableFuture<Thread> answer = ping();
        for (int pauses = 0; pauses < PAUSES_FOR_ANSWER; pauses++) {
            if (answer.isDone() && answer.join().getState() == Thread.State.WAITING) {
                return false;
            }
            LockSupport.parkNanos(PAUSE_FOR_ANSWER);
        }
        return true;
    }

    private static CompletableFuture<Thread> ping() {
        var answer = new CompletableFuture<Thread>();
        CompletableFuture.delayedExecutor(0, NANOSECONDS, Runnable::run).execute(() -> {
            delayThread = Thread.currentThread();
            answer.complete(Thread.currentThread());
        });
        return answer;
    }
}
