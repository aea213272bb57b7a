package dev.chan.pipe;

import dev.chan.RecvChan;
import dev.chan.internal.channel.Extras;
import dev.chan.internal.park.SchedulerHook;
import dev.chan.internal.task.Cancellation;
import dev.chan.internal.time.Clock;
import dev.chan.task.Context;
import dev.chan.task.Task;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/** The running stages of one pipeline. A stage that has ended is forgotten, so a pipeline may start any number. */
final class Stages {
    // How long close() keeps news from the consumer for the sake of stages that do not give way.
    private static final Duration GRACE = Duration.ofSeconds(1);
    // The pipeline that the calling goroutine is a stage of.
    private static final ThreadLocal<@Nullable Stages> CURRENT = new ThreadLocal<>();

    // A child of the user's context, so that closing leaves nothing in that one.
    private final @Nullable Context context;

    // All guarded by this, which is never held across a channel operation.
    private final Set<Stage<?>> running = new LinkedHashSet<>();
    private final List<Stage<?>> unheard = new ArrayList<>();
    private final Set<Throwable> reported = Collections.newSetFromMap(new WeakHashMap<>());
    private boolean closed;

    // Why all stages were stopped. Written under this.
    private volatile @Nullable Throwable cause;
    private volatile boolean failed;

    Stages(@Nullable Context parent) {
        context = parent == null ? null : parent.withCancel();
        if (context != null) {
            Extras.of(context.done()).watchEnd(this::cancelled);
        }
    }

    void start(Stage<?> stage, List<Task> tasks) {
        if (context != null) {
            stage.mayBeStoppedWhen(Extras.of(context.done())::mayWakeByItself);
        }
        synchronized (this) {
            if (closed) {
                String message = "the pipeline is closed; start stages inside its try block";
                // For one of its own stages this is just the news that it has been stopped.
                throw isOwnStage() ? new CancellationException(message) : new IllegalStateException(message);
            }
            running.add(stage);
        }
        Throwable why = cause();
        if (why != null) {
            stage.stop(why);
        }
        stage.start(tasks);
    }

    /** Marks the calling goroutine as one of this pipeline's. */
    void enter() {
        CURRENT.set(this);
    }

    private boolean isOwnStage() {
        return equals(CURRENT.get());
    }

    void ended(Stage<?> stage) {
        boolean late;
        synchronized (this) {
            running.remove(stage);
            late = closed;
            if (!late && isNews(stage.unheardFailure())) {
                unheard.removeIf(earlier -> earlier.unheardFailure() == null);
                unheard.add(stage);
            }
        }
        if (late) {
            report(stage.unheardFailure());
        }
    }

    /** Stops feeding a channel, if it is a stage's output and no other stage reads it. */
    void letGoOf(RecvChan<?> channel) {
        List<Stage<?>> stages = running();
        if (stages.stream().noneMatch(stage -> stage.reads(channel))) {
            stages.forEach(stage -> stage.dropOutput(channel));
        }
    }

    private synchronized List<Stage<?>> running() {
        return List.copyOf(running);
    }

    // Failures.

    /** Why the whole pipeline is stopping, or null if it is not. */
    @Nullable
    Throwable cause() {
        Throwable why = cause;
        return why != null || context == null ? why : context.cause();
    }

    void noteFailure() {
        failed = true;
    }

    /** Gives a failure that will reach no consumer to the uncaught exception handler, once. */
    void report(@Nullable Throwable failure) {
        synchronized (this) {
            if (failure == null || !isNews(failure) || !reported.add(failure)) {
                return;
            }
        }
        Thread thread = Thread.currentThread();
        thread.getUncaughtExceptionHandler().uncaughtException(thread, failure);
    }

    private boolean isNews(@Nullable Throwable failure) {
        boolean couldBeEcho = failure instanceof CancellationException || failure instanceof InterruptedException;
        return failure != null && !failure.equals(cause) && !(couldBeEcho && isEcho(failure, cause));
    }

    static boolean isEcho(Throwable failure, @Nullable Throwable stopCause) {
        return (stopCause == null ? new Cancellation("stopped") : new Cancellation(stopCause)).explains(failure);
    }

    // Stopping.

    private void cancelled() {
        Throwable why = cause();
        if (why != null) {
            stopAll(why);
        }
    }

    private void stopAll(Throwable why) {
        Throwable first;
        synchronized (this) {
            first = cause == null ? why : cause;
            cause = first;
        }
        running().forEach(stage -> stage.stop(first));
    }

    void close() {
        List<Stage<?>> stages;
        List<Stage<?>> ended;
        Throwable cancelled = cause();
        synchronized (this) {
            failed |= !closed && cancelled != null;
            closed = true;
            stages = running();
            ended = List.copyOf(unheard);
            unheard.clear();
        }
        stopAll(cancelled != null ? cancelled : new CancellationException("the pipeline was closed"));
        if (context != null) {
            context.cancel();
        }
        // A stage that closes its own pipeline would wait for itself.
        if (!isOwnStage()) {
            await(stages);
        }
        ended.forEach(stage -> report(stage.unheardFailure()));
        stages.forEach(stage -> report(stage.unheardFailure()));
    }

    /** An interrupt does not cut the wait short, but is kept. */
    private void await(List<Stage<?>> stages) {
        Clock clock = SchedulerHook.currentClock();
        long start = clock.now();
        boolean interrupted = false;
        for (int i = 0; i < stages.size(); ) {
            Stage<?> stage = stages.get(i);
            try {
                stage.await(failed || stage.wasLetGo() ? GRACE.minusNanos(clock.now() - start) : null);
                i++;
            } catch (InterruptedException e) {
                interrupted = true;
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }
}
