package dev.chan.internal.pipe;

import dev.chan.Chan;
import dev.chan.RecvResult;
import dev.chan.internal.channel.Extras;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;

/** An output channel of a stage, and how many of the pipeline's stages read it. */
final class Output<T> {
    final Stage<T> stage;
    final Chan<T> channel;
    final AtomicInteger readers = new AtomicInteger();
    // Set when its last reader lets go.
    final AtomicBoolean unwanted = new AtomicBoolean();
    // The threads that are in abandon(): the stage that let go, and any that close the pipeline.
    private final List<Thread> discarders = new CopyOnWriteArrayList<>();
    private volatile boolean incomplete;

    Output(Stage<T> stage, int capacity) {
        this.stage = stage;
        channel = Chan.buffered(capacity);
    }

    void markIncomplete() {
        incomplete = true;
    }

    void fail(Throwable why) {
        Extras.of(channel).onFailureObserved(this::failureObserved);
        channel.fail(why);
    }

    /**
     * Runs on a thread that was given the cause. Neither a stage that passes it on nor {@link #abandon} is a consumer. A
     * stage's function has been told, but may throw it on, and it is then that stage's failure.
     */
    private void failureObserved(Throwable failure) {
        if (discarders.contains(Thread.currentThread())) {
            return;
        }
        Worker<?> worker = Worker.currentIn(stage.owner);
        if (worker == null) {
            stage.owner.failures.release(failure);
        } else if (!worker.isReceiving()) {
            stage.owner.failures.forget(failure);
        }
    }

    /**
     * Fails the channel, and discards its buffer if anybody wants to know. If it had closed cleanly it first gets a cause
     * after all, or a consumer that is still reading would take what it got for the whole.
     */
    void abandon(Throwable why) {
        fail(why);
        Discards discards = stage.owner.discards;
        boolean discarding = discards.isOn() && channel.len() > 0;
        if (discarding || incomplete) {
            Extras.of(channel).failAfterClose(why);
        }
        if (!discarding) {
            return;
        }
        discarders.add(Thread.currentThread());
        try {
            while (channel.tryRecv() instanceof RecvResult.Value<T>(var value)) {
                discards.add(value);
            }
        } finally {
            discarders.remove(Thread.currentThread());
        }
    }
}
