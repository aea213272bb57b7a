package dev.chan.internal.pubsub;

import dev.chan.Chan;
import dev.chan.RecvChan;
import dev.chan.SendChan;
import dev.chan.internal.channel.OutsideFed;
import dev.chan.internal.park.SchedulerHook;
import dev.chan.pubsub.Subscription;
import dev.chan.pubsub.TopicStore.Feed;
import dev.chan.pubsub.TopicStore.Message;
import dev.chan.task.Context;
import dev.chan.task.Go;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * The goroutine that takes messages from a broker's feed, decodes them and passes them on, until it is closed.
 *
 * <p>Being a goroutine, it belongs to the {@link Go#run} that started it. A feed never waits in a way that counts as
 * stuck, so that run is alive while the reader is idle.
 */
public final class FeedReader<T> implements Subscription {
    /** Where messages go: to a listener, or into a channel. */
    interface Recipient<T> {
        void accept(Message<T> message, T value) throws InterruptedException;
    }

    /** A call of the listener. */
    interface ListenerCall {
        void run() throws InterruptedException;
    }

    /** How long close waits. Without a limit, a listener that ignores interrupts could deadlock with its closer. */
    private static final Duration CLOSE_TIMEOUT = Duration.ofSeconds(5);

    final InFlightCalls calls = new InFlightCalls();

    private final Context context;
    private final FailureHandler failures;
    private final Chan<Void> done = OutsideFed.mark(Chan.unbuffered());

    // Closed when the reader ends, before done. Filled before it starts.
    private final List<SendChan<?>> outputs = new ArrayList<>();

    // Held to settle a message and to close the feed, so that no message is settled after it has gone back. Either can
    // take seconds in an outage, so a closer never takes it.
    private final NonPreemptibleLock feedLock = new NonPreemptibleLock();
    private volatile boolean feedClosed;

    // Held briefly, to interrupt the reader and to change whether it may be. While the reader uses the feed's lock an
    // interrupt is put off, so that none cuts an acknowledgement short.
    private final NonPreemptibleLock lock = new NonPreemptibleLock();
    private int feedUses;
    private boolean interruptPutOff;
    private boolean interruptSent;

    // When the first close began, on its caller's clock. Later ones wait only for what is left of its time.
    private final AtomicReference<@Nullable Long> closeBegan = new AtomicReference<>();
    private volatile boolean inCall;
    private volatile @Nullable Thread thread;
    private volatile boolean closed;

    FeedReader(Context context, FailureHandler failures) {
        this.context = context;
        this.failures = failures;
    }

    /** Makes the channel end as {@link #done} does, and just before it. */
    void endAlso(SendChan<?> output) {
        outputs.add(output);
    }

    void start(Feed<T> feed, Recipient<T> recipient) {
        Go.go(() -> run(feed, recipient));
        Cancellation.closeWith(context, this);
    }

    private void run(Feed<T> feed, Recipient<T> recipient) {
        // Publish the thread, then look at closed: close() does the reverse, so one of us sees the other.
        thread = Thread.currentThread();
        try {
            try {
                read(feed, recipient);
                awaitAnswers();
            } finally {
                closeFeed(feed);
            }
        } catch (InterruptedException stop) {
            // Closed, or the run that it belongs to is over: a clean end.
        } catch (Throwable failure) {
            if (!isStopping()) {
                failures.feedFailed(failure);
                outputs.forEach(output -> output.fail(failure));
                done.fail(failure);
            }
        } finally {
            outputs.forEach(SendChan::close);
            done.close();
        }
    }

    private void read(Feed<T> feed, Recipient<T> recipient) throws InterruptedException {
        try {
            while (!isStopping() && !calls.isStopped()) {
                Message<T> message = feed.next();
                T value = decode(message);
                if (value != null && !isStopping()) {
                    recipient.accept(message, value);
                }
            }
        } catch (InterruptedException | RuntimeException stop) {
            // A graceful close wakes an idle reader with an interrupt, which a feed may turn into another exception.
            if (!calls.isStopped()) {
                throw stop;
            }
        }
    }

    /** After a graceful close, keeps the feed open for the deliveries that are out. A plain close interrupts this. */
    private void awaitAnswers() throws InterruptedException {
        lock.lock();
        try {
            if (isStopping()) {
                return;
            }
            Thread.interrupted();
        } finally {
            lock.unlock();
        }
        outputs.forEach(SendChan::close);
        calls.finished().recvOrNull();
    }

    /** Makes the call, out of reach of a graceful close. If one has begun, the message goes back instead. */
    void asCall(ListenerCall call) throws InterruptedException {
        lock.lock();
        try {
            if (!calls.begin()) {
                return;
            }
            inCall = true;
        } finally {
            lock.unlock();
        }
        try {
            call.run();
        } finally {
            inCall = false;
            calls.end();
        }
    }

    /** The first step of a graceful close. Returns a channel that closes when there is no call to wait for. */
    RecvChan<Void> startNoMoreCalls() {
        unlessFeedIsClosed(() -> {
            boolean first = !calls.isStopped();
            // Stop, then look for the thread: run() does the reverse, so one of us sees the other.
            calls.stop();
            Thread reader = thread;
            if (first && reader != null && !inCall) {
                interrupt(reader);
            }
        });
        if (feedClosed || isOwnThread()) {
            Chan<Void> nothingToWaitFor = Chan.unbuffered();
            nothingToWaitFor.close();
            return nothingToWaitFor;
        }
        return calls.finished();
    }

    /** The value, or null if the message has been given up. */
    private @Nullable T decode(Message<T> message) throws InterruptedException {
        try {
            return Objects.requireNonNull(message.decode(), "its value is null");
        } catch (InterruptedException stop) {
            throw stop;
        } catch (Exception | StackOverflowError failure) {
            // A failure while stopping is most likely the interrupt's doing, and no fault of the message.
            if (!isStopping() && !calls.isStopped()) {
                whileFeedIsOpen(() -> failures.undecodable(message, failure));
            }
            return null;
        }
    }

    /** Asks the context itself, so that a cancellation counts at once and not only when its watcher has run. */
    boolean isStopping() {
        return closed || context.cause() != null;
    }

    /** Acknowledges the message if the failure is null, and otherwise refuses it. False if it has gone back already. */
    boolean settle(Message<T> message, @Nullable Throwable failure) {
        return whileFeedIsOpen(failure == null ? message::ack : () -> failures.listenerFailed(message, failure));
    }

    private void closeFeed(Feed<T> feed) {
        whileFeedIsOpen(() -> {
            feedClosed = true;
            feed.close();
        });
    }

    /** Runs the step with the interrupt flag put aside, since a network client will not write while it is set. */
    private boolean whileFeedIsOpen(Runnable step) {
        boolean own = isOwnThread();
        if (own) {
            putOffInterrupts();
        }
        boolean interrupted = false;
        feedLock.lock();
        try {
            interrupted = Thread.interrupted();
            if (feedClosed) {
                return false;
            }
            step.run();
            return true;
        } finally {
            feedLock.unlock();
            if ((own && allowInterrupts()) || interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    private void putOffInterrupts() {
        lock.lock();
        try {
            feedUses++;
        } finally {
            lock.unlock();
        }
    }

    /** Returns whether one is due. */
    private boolean allowInterrupts() {
        lock.lock();
        try {
            feedUses--;
            if (feedUses > 0 || !interruptPutOff) {
                return false;
            }
            interruptPutOff = false;
            return true;
        } finally {
            lock.unlock();
        }
    }

    /** The caller holds the lock. */
    private void interrupt(Thread reader) {
        if (feedUses > 0) {
            interruptPutOff = true;
        } else {
            reader.interrupt();
        }
    }

    @Override
    public RecvChan<Void> done() {
        return done.recvOnly();
    }

    @Override
    public void close() {
        beginClose();
        awaitClose();
    }

    /** Interrupts the reader, once, and does not wait for it. */
    void beginClose() {
        if (isOwnThread()) {
            closed = true;
            return;
        }
        closeBegan.compareAndSet(null, SchedulerHook.currentClock().now());
        unlessFeedIsClosed(() -> {
            closed = true;
            Thread reader = thread;
            if (reader != null && !interruptSent) {
                interruptSent = true;
                interrupt(reader);
            }
        });
        closed = true;
    }

    private void awaitClose() {
        Long began = closeBegan.get();
        if (began == null || isOwnThread()) {
            return;
        }
        long waited = Math.clamp(SchedulerHook.currentClock().now() - began, 0, CLOSE_TIMEOUT.toNanos());
        try {
            done.tryRecv(CLOSE_TIMEOUT.minusNanos(waited));
        } catch (InterruptedException interrupt) {
            // This is how two listeners that close each other get out.
            Thread.currentThread().interrupt();
        }
    }

    private boolean isOwnThread() {
        return Thread.currentThread().equals(thread);
    }

    private void unlessFeedIsClosed(Runnable step) {
        lock.lock();
        try {
            if (!feedClosed) {
                step.run();
            }
        } finally {
            lock.unlock();
        }
    }
}
