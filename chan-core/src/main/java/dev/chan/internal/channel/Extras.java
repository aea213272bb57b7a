package dev.chan.internal.channel;

import dev.chan.internal.time.Nanos;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.IntConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What few channels have. A channel that has none of it pays for one null field. Any thread may use this. */
public final class Extras {
    private final AbstractChannel<?> channel;

    private volatile @Nullable String name;
    private volatile boolean fedFromOutside;
    private volatile @Nullable BooleanSupplier otherWaker;
    private volatile @Nullable IntConsumer demand;
    private volatile @Nullable Consumer<Throwable> failureObserver;

    // The kind is set before the channel is shared, and the deadline before it is closed, so neither need be volatile.
    // That matters because every group that has to wait makes one of these, and each volatile write is a fence.
    private @Nullable String kind;
    private long expiredAt = Nanos.NEVER;

    // Replaced whole, under this. A watcher is added and then looks at the channel; whoever ends the channel does the
    // reverse. So one of the two sees the other.
    private volatile @Nullable List<Runnable> endWatchers;
    private volatile @Nullable List<Runnable> closeWatchers;

    Extras(AbstractChannel<?> channel) {
        this.channel = channel;
    }

    /** Those of a channel, or of the channel behind a view. */
    public static Extras of(Object end) {
        return AbstractChannel.of(end).extras();
    }

    // For reports.

    public @Nullable String name() {
        return name;
    }

    public void setName(String name) {
        this.name = name;
    }

    public @Nullable String kind() {
        return kind;
    }

    /** Says what one of the library's own channels stands for, such as "context". Such a channel only ever closes. */
    public void setKind(String kind) {
        this.kind = kind;
    }

    // For deadlock detectors.

    public void markFedFromOutside() {
        fedFromOutside = true;
    }

    public boolean isFedFromOutside() {
        return fedFromOutside;
    }

    /** The channel also counts as fed from outside whenever this says so. */
    public void setOtherWaker(BooleanSupplier mayWake) {
        otherWaker = mayWake;
    }

    public boolean mayWakeByItself() {
        BooleanSupplier other = otherWaker;
        return fedFromOutside || (other != null && other.getAsBoolean());
    }

    // For selects.

    /** The deadline for which the channel was closed, or NEVER. A timer that was due before it has the first claim. */
    public long expiredAt() {
        return expiredAt;
    }

    public void setExpiredAt(long deadline) {
        expiredAt = deadline;
    }

    // For whoever feeds the channel.

    /**
     * Has each change reported in the number of values received plus receivers waiting. The callback runs on the
     * receiver's thread, and must neither wait nor allocate.
     */
    public void onDemand(IntConsumer change) {
        demand = change;
    }

    void demandChanged(int change) {
        IntConsumer listener = demand;
        if (listener != null) {
            listener.accept(change);
        }
    }

    /** Has the callback run, on the receiver's thread, each time that one is given the cause of the channel's failure. */
    public void onFailureObserved(Consumer<Throwable> observer) {
        failureObserver = observer;
    }

    void failureObserved(Throwable cause) {
        Consumer<Throwable> observer = failureObserver;
        if (observer != null) {
            observer.accept(cause);
        }
    }

    /**
     * Gives a cause to a channel that has closed cleanly, for a caller that is about to empty it. A receiver that finds the
     * end because of that has seen the caller's receive, and so sees the cause.
     */
    public void failAfterClose(Throwable cause) {
        channel.failAfterClose(cause);
    }

    // For those who must learn of the end without receiving.

    /**
     * Runs the watcher once the channel is closed and drained: on the thread that makes it so, or here if it is so
     * already. It must not wait, and may be run more than once.
     */
    public void watchEnd(Runnable watcher) {
        synchronized (this) {
            endWatchers = with(endWatchers, watcher);
        }
        announceIfEnded();
    }

    public synchronized void unwatchEnd(Runnable watcher) {
        endWatchers =
                stream(endWatchers).filter(other -> !other.equals(watcher)).toList();
    }

    /** As {@link #watchEnd}, for the closing of the channel, whether or not it still holds values. */
    public void watchClose(Runnable watcher) {
        synchronized (this) {
            closeWatchers = with(closeWatchers, watcher);
        }
        if (channel.hasClosed()) {
            watcher.run();
        }
    }

    void announceClose() {
        runAll(closeWatchers);
        announceIfEnded();
    }

    void announceIfEnded() {
        List<Runnable> watchers = endWatchers;
        if (watchers != null && channel.hasEnded()) {
            runAll(watchers);
        }
    }

    /** With no iterator, since a value may have moved, after which nothing may be allocated. */
    private static void runAll(@Nullable List<Runnable> watchers) {
        for (int i = 0; watchers != null && i < watchers.size(); i++) {
            watchers.get(i).run();
        }
    }

    private static List<Runnable> with(@Nullable List<Runnable> watchers, Runnable watcher) {
        return Stream.concat(stream(watchers), Stream.of(watcher)).toList();
    }

    private static Stream<Runnable> stream(@Nullable List<Runnable> watchers) {
        return watchers == null ? Stream.empty() : watchers.stream();
    }
}
