package dev.chan.internal.pipe;

import dev.chan.RecvChan;
import dev.chan.internal.channel.Extras;
import dev.chan.internal.channel.View;
import dev.chan.internal.park.SchedulerHook;
import dev.chan.internal.task.Cancellation;
import dev.chan.internal.task.ContextNode;
import dev.chan.internal.task.Failures;
import dev.chan.internal.time.Clock;
import dev.chan.task.Context;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The running stages of one pipeline. A stage that has ended is forgotten, so a pipeline may start any number. */
public final class StageSet {
    // How long close() keeps a failure from the consumer for the sake of functions that ignore their interrupt.
    private static final Duration GRACE = Duration.ofSeconds(1);
    private static final String WHO = "a stage";

    final Discards discards = new Discards();
    final Failures failures = new Failures();

    // The user's context, and a child with our listener, so that closing leaves nothing in the former.
    private final @Nullable ContextNode parent;
    private final @Nullable ContextNode context;

    // Guarded by this, which is never held across a channel operation. The outputs are found by their channels. They
    // are those of the running stages, and those whose buffers may yet have to be discarded.
    private final Set<Stage<?>> running = new LinkedHashSet<>();
    private final Map<Object, Output<?>> outputs = new LinkedHashMap<>();
    private boolean closed;

    // Why all stages were stopped. Written under this.
    private volatile @Nullable Cancellation cancellation;
    private volatile boolean failed;

    public StageSet(@Nullable Context cancelledBy) {
        parent = cancelledBy == null ? null : ContextNode.of(cancelledBy);
        context = parent == null ? null : parent.child(this::cancelled);
    }

    public void onDiscard(Consumer<Object> handler) {
        discards.setHandler(handler);
    }

    /** Adds a stage, which the caller must then {@linkplain Stage#start start}. */
    public <R> Stage<R> add(List<? extends RecvChan<?>> inputs, int outputCount, int capacity) {
        var stage = new Stage<R>(this, outputCount, capacity);
        if (context != null) {
            stage.mayBeStoppedWhen(context::mayEndByItself);
        }
        synchronized (this) {
            if (closed) {
                String message = "the pipeline is closed; start stages inside its try block";
                // For one of its own stages this is just the news that it has been stopped.
                throw Worker.currentIn(this) != null
                        ? new CancellationException(message)
                        : new IllegalStateException(message);
            }
            List<Output<?>> sources = new ArrayList<>();
            for (RecvChan<?> input : inputs) {
                Output<?> source = outputs.get(View.unwrap(input));
                if (source != null) {
                    sources.add(source);
                }
            }
            stage.readFrom(sources);
            stage.outputs.forEach(output -> outputs.put(output.channel, output));
            running.add(stage);
        }
        return stage;
    }

    void ended(Stage<?> stage) {
        for (Output<?> output : stage.outputs) {
            if (discards.isOn()) {
                Extras.of(output.channel).watchEnd(() -> forget(output));
            } else {
                forget(output);
            }
        }
        synchronized (this) {
            running.remove(stage);
        }
    }

    private synchronized void forget(Output<?> output) {
        outputs.remove(output.channel);
    }

    private synchronized List<Stage<?>> running() {
        return List.copyOf(running);
    }

    // Failures.

    /** Why the whole pipeline is stopping, or null. A stage may see the context done before its listener has run. */
    @Nullable
    Cancellation cancellation() {
        Cancellation why = cancellation;
        return why != null || parent == null ? why : parent.cancellation();
    }

    /**
     * Notes a failure that is on its way to the consumer. If it never arrives, {@link #close} reports it, unless it only
     * says that something was stopped, such as by the end of the run.
     */
    void record(Throwable failure) {
        Throwable root = failure instanceof CancellationException ? failure.getCause() : failure;
        boolean isStop = root == null || root instanceof InterruptedException;
        Cancellation ofAll = cancellation;
        if (ofAll == null || !failure.equals(ofAll.cause())) {
            failures.record(WHO, failure, isStop ? new Cancellation("a stage was stopped") : null);
        }
    }

    /** Reports what a stopped stage threw, unless its stop explains that or the same failure is known already. */
    void reportNow(Throwable failure, Cancellation stop) {
        Cancellation ofAll = cancellation();
        if (stop.explains(failure) || (ofAll != null && ofAll.explains(failure))) {
            return;
        }
        synchronized (failures) {
            if (failures.contains(failure)) {
                return;
            }
            failures.release(failure);
        }
        Failures.reportUncaught(failure);
    }

    void noteFailedStage() {
        failed = true;
    }

    // Stopping.

    private void cancelled() {
        Cancellation why = cancellation();
        if (why != null) {
            stopAll(why);
        }
    }

    /** All outputs fail before any worker is interrupted, since an interrupt can block in closing a socket. */
    private Cancellation stopAll(Cancellation why) {
        Cancellation first;
        synchronized (this) {
            first = cancellation == null ? why : cancellation;
            cancellation = first;
        }
        List<Stage<?>> stages = running();
        stages.forEach(stage -> stage.failOutputs(first));
        stages.forEach(Stage::interrupt);
        return first;
    }

    public void close() {
        Cancellation cancelled = cancellation();
        List<Stage<?>> stages;
        List<Output<?>> buffers;
        synchronized (this) {
            failed |= !closed && cancelled != null;
            closed = true;
            stages = running();
            buffers = List.copyOf(outputs.values());
        }
        Cancellation why = stopAll(
                cancelled != null ? cancelled : new Cancellation(new CancellationException("the pipeline was closed")));
        if (context != null) {
            context.cancel(why);
        }
        buffers.forEach(output -> output.abandon(why.cause()));
        // A stage that closes its own pipeline would wait for itself.
        if (Worker.currentIn(this) == null && !discards.isHandlerThread()) {
            await(stages);
        }
        failures.drainUnobserved().forEach(Failures::reportUncaught);
    }

    /** Waits for the stages, and then for the handler. An interrupt does not cut the wait short, but is kept. */
    private void await(List<Stage<?>> stages) {
        Clock clock = SchedulerHook.currentClock();
        long start = clock.now();
        boolean interrupted = false;
        for (int i = 0; i <= stages.size(); ) {
            try {
                if (i < stages.size()) {
                    await(stages.get(i), GRACE.minusNanos(clock.now() - start));
                } else {
                    discards.await();
                }
                i++;
            } catch (InterruptedException e) {
                interrupted = true;
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    /** A worker that is merely late, and not in a user's function, is waited for if it may hold a value to discard. */
    private void await(Stage<?> stage, Duration grace) throws InterruptedException {
        boolean ended = stage.await(failed || stage.wasLetGo() ? grace : null);
        for (long millis = 1; !ended && discards.isOn() && !stage.abandonCalls(); ) {
            ended = stage.await(Duration.ofMillis(millis));
            millis = Math.min(2 * millis, GRACE.toMillis());
        }
    }
}
