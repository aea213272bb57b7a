package dev.chan;

import static java.util.Objects.requireNonNull;

import dev.chan.internal.OutsideFed;
import dev.chan.internal.View;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The operations of every kind of channel. A kind adds a buffer, and fast paths that take no lock.
 *
 * <p>Each operation takes the same steps: try the fast path; if the channel is not ready, linger; try under the lock;
 * if it has to wait, enlist before letting go of that lock. While the lock is held the buffer stands still, so the
 * locked code is Go's sequential algorithm, with Go's invariants:
 *
 * <ul>
 *   <li>A receiver waits only while the buffer is empty, and a sender only while it is full.
 *   <li>Nobody waits on a closed channel.
 *   <li>A fast path that starts while anyone waits moves no value. That is why newcomers cannot overtake.
 * </ul>
 */
abstract sealed class Channel<T> extends WaitRoom implements Chan<T>, OutsideFed
        permits UnbufferedChannel, NeverChannel, GatedChannel, TimerChannel {
    /** In place of a count: only the lock can tell. */
    static final int UNSURE = -1;

    private volatile boolean fedFromOutside;

    /** The channel itself, given the channel or a view of it. */
    static Channel<?> behind(Object end) {
        return (Channel<?>) View.unwrap(end);
    }

    // What a kind provides without the lock.

    /** Returns SENT, NOT_READY or NEEDS_LOCK. */
    abstract Signal offerFast(Object value);

    /** Returns a value, NOT_READY or NEEDS_LOCK. */
    abstract Object pollFast();

    /** Sends some of the values in one step and says how many, or returns UNSURE. */
    int offerManyFast(Object[] values) {
        return UNSURE;
    }

    /** Receives up to max values in one step and says how many, or returns UNSURE. */
    int pollManyFast(List<Object> into, int max) {
        return UNSURE;
    }

    /** A number that never falls, and grows whenever a send, or a receive, turns from not ready to ready. */
    long version(boolean sending) {
        return events();
    }

    /** Roughly how many more sends, or receives, could happen at once. */
    int backlog(boolean sending) {
        return 0;
    }

    /** Whether a wait on this channel can end although all the threads that a deadlock detector knows are stuck. */
    boolean mayWakeByItself() {
        return fedFromOutside;
    }

    // What a kind provides under the lock, if it has a buffer.

    /** Adds to the buffer, if there is room. */
    boolean push(Object value) {
        return false;
    }

    /** Takes from the buffer, if it has a value. */
    @Nullable
    Object pop() {
        return null;
    }

    /** How many values {@link #pop} has to give. */
    int size() {
        return 0;
    }

    /** Whether {@link #push} would succeed. */
    boolean hasRoom() {
        return size() < cap();
    }

    // The steps.

    /** Returns SENT, NOT_READY or CLOSED. */
    final Signal offerLocked(Object value) {
        if (isClosed()) {
            return Signal.CLOSED;
        }
        return giveToReceiver(value) || push(value) ? Signal.SENT : Signal.NOT_READY;
    }

    /** Returns a value, NOT_READY or CLOSED. */
    final Object pollLocked() {
        Object oldest = pop();
        Object newest = takeFromSender();
        if (oldest == null) {
            return newest != null ? newest : isClosed() ? Signal.CLOSED : Signal.NOT_READY;
        }
        if (newest != null) {
            push(newest);
        }
        return oldest;
    }

    /** Sends the value, or receives if there is none. */
    final Object attemptLocked(@Nullable Object value) {
        return value != null ? offerLocked(value) : pollLocked();
    }

    final Object attemptFast(@Nullable Object value) {
        return value != null ? offerFast(value) : pollFast();
    }

    /** Sends the value, or receives if there is none, without waiting. */
    final Object attempt(@Nullable Object value) {
        Object result = attemptFast(value);
        if (result != Signal.NEEDS_LOCK) {
            return result;
        }
        lock();
        try {
            return attemptLocked(value);
        } finally {
            unlock();
        }
    }

    /** Whether {@link #attemptLocked} would succeed, were it not for partners giving up meanwhile. */
    final boolean isReadyLocked(boolean sending, @Nullable Wait self) {
        return isClosed() || (sending ? hasRoom() : size() > 0) || hasPartner(sending, self);
    }

    /** Tries the fast path again for as long as that is worth it. Returns what {@link #attemptFast} does. */
    Object attemptLingering(@Nullable Object value) {
        for (int round = linger(START); round != OVER; round = linger(round)) {
            Object result = attemptFast(value);
            if (result != Signal.NOT_READY) {
                if (result != Signal.NEEDS_LOCK) {
                    paidOff(round, backlog(value != null), cap());
                }
                return result;
            }
        }
        return Signal.NOT_READY;
    }

    /** Sends the value, or receives if there is none, waiting up to the timeout. The fast path has given the hint. */
    final Object exchange(@Nullable Object value, long timeout, Object hint) throws InterruptedException {
        long deadline = Nanos.deadline(timeout);
        if (hint == Signal.NOT_READY && timeout > 0 && mayLinger()) {
            Object result = attemptLingering(value);
            if (result != Signal.NOT_READY && result != Signal.NEEDS_LOCK) {
                return result;
            }
        }
        Wait wait;
        lock();
        try {
            Object result = attemptLocked(value);
            if (result != Signal.NOT_READY || timeout == 0) {
                return result;
            }
            wait = new Wait(deadline);
            wait.enlist(this, value);
        } finally {
            unlock();
        }
        Waiter winner = wait.await();
        return winner != null ? winner.item : Signal.NOT_READY;
    }

    private Object sendWithin(T value, long timeout) throws InterruptedException {
        requireValue(value);
        Wait.checkInterrupt();
        Signal result = offerFast(value);
        return result == Signal.SENT ? result : exchange(value, timeout, result);
    }

    final Object recvWithin(long timeout) throws InterruptedException {
        Wait.checkInterrupt();
        Object result = pollFast();
        return result instanceof Signal ? exchange(null, timeout, result) : result;
    }

    // Sending.

    @Override
    public final void send(T value) throws InterruptedException {
        if (!sendIfOpen(value)) {
            throw sendFailure();
        }
    }

    @Override
    public final boolean sendIfOpen(T value) throws InterruptedException {
        return sendWithin(value, Nanos.FOREVER) == Signal.SENT;
    }

    @Override
    public final SendResult trySend(T value) {
        return toSendResult(attempt(requireValue(value)));
    }

    @Override
    public final SendResult trySend(T value, Duration timeout) throws InterruptedException {
        return toSendResult(sendWithin(value, Nanos.of(timeout)));
    }

    @Override
    public final int sendBatch(List<? extends T> values) throws InterruptedException {
        return Batches.send(this, values);
    }

    @Override
    public final <R extends @Nullable Object> Case<R> onSend(T value, Then<R> then) {
        return new ChannelCase.Send<>(this, requireValue(value), requireNonNull(then), null);
    }

    static Object requireValue(@Nullable Object value) {
        return requireNonNull(value, "a channel cannot carry null");
    }

    final ChanClosedException sendFailure() {
        return new ChanClosedException("send on", cause());
    }

    private static SendResult toSendResult(Object signal) {
        return signal == Signal.SENT ? SendResult.SENT : signal == Signal.CLOSED ? SendResult.CLOSED : SendResult.FULL;
    }

    // Receiving.

    @Override
    public final T recv() throws InterruptedException {
        Object result = recvWithin(Nanos.FOREVER);
        if (result == Signal.CLOSED) {
            throw recvFailure();
        }
        return asValue(result);
    }

    @Override
    public final @Nullable T recvOrNull() throws InterruptedException {
        Object result = recvWithin(Nanos.FOREVER);
        if (result == Signal.CLOSED) {
            throwIfFailed();
            return null;
        }
        return asValue(result);
    }

    @Override
    public final RecvResult<T> tryRecv() {
        return toRecvResult(attempt(null));
    }

    @Override
    public final RecvResult<T> tryRecv(Duration timeout) throws InterruptedException {
        return toRecvResult(recvWithin(Nanos.of(timeout)));
    }

    @Override
    public final int recvBatch(Collection<? super T> into, int max) throws InterruptedException {
        return Batches.receive(this, into, max);
    }

    @Override
    public final <R extends @Nullable Object> Case<R> onRecv(Handler<? super T, R> handler) {
        return new ChannelCase.Recv<T, R>(this, requireNonNull(handler), null);
    }

    @Override
    public final <R extends @Nullable Object> Case<R> onRecv(Handler<? super T, R> handler, Then<R> whenClosed) {
        return new ChannelCase.Recv<T, R>(this, requireNonNull(handler), requireNonNull(whenClosed));
    }

    @SuppressWarnings("unchecked") // Only values of type T get in.
    final T asValue(Object result) {
        return (T) result;
    }

    final ChanClosedException recvFailure() {
        return new ChanClosedException("receive from", cause());
    }

    /** For a receiver that has reached the end: a failure must not look like a clean one. */
    final void throwIfFailed() {
        if (cause() != null) {
            throw recvFailure();
        }
    }

    private RecvResult<T> toRecvResult(Object result) {
        if (result == Signal.NOT_READY) {
            return new RecvResult.Empty<>();
        }
        return result == Signal.CLOSED ? new RecvResult.Closed<>(cause()) : new RecvResult.Value<>(asValue(result));
    }

    // Closing and looking.

    @Override
    public final void close() {
        closeWith(null);
    }

    @Override
    public final void closeOrThrow() {
        if (!closeWith(null)) {
            throw new ChanClosedException("close of", cause());
        }
    }

    @Override
    public final boolean fail(Throwable cause) {
        return closeWith(requireNonNull(cause, "fail needs a cause; use close for a clean end"));
    }

    boolean closeWith(@Nullable Throwable cause) {
        lock();
        try {
            return closeLocked(cause);
        } finally {
            unlock();
        }
    }

    @Override
    public int cap() {
        return 0;
    }

    @Override
    public int len() {
        return stats().len();
    }

    @Override
    public final ChanStats stats() {
        lock();
        try {
            return statsLocked(Math.min(size(), cap()), cap());
        } finally {
            unlock();
        }
    }

    @Override
    public final SendChan<T> sendOnly() {
        return new SendView<>(this);
    }

    @Override
    public final RecvChan<T> recvOnly() {
        return new RecvView<>(this);
    }

    @Override
    public final void markFedFromOutside() {
        fedFromOutside = true;
    }

    @Override
    public final String toString() {
        return "Chan[len=" + len() + ", cap=" + cap() + (isClosed() ? ", closed]" : "]");
    }
}
