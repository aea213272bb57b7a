package dev.chan;

import static java.util.Objects.requireNonNull;

import dev.chan.internal.channel.Extensible;
import dev.chan.internal.channel.Extras;
import dev.chan.internal.channel.View;
import dev.chan.internal.park.CooperativeYield;
import dev.chan.internal.park.Descriptions;
import dev.chan.internal.park.Handles;
import dev.chan.internal.park.SchedulerHook;
import dev.chan.internal.park.Status;
import dev.chan.internal.park.WaitState;
import dev.chan.internal.park.Waitable;
import dev.chan.internal.time.Nanos;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A channel as its users see it: the public operations on top of the {@link Engine}, and what follows each. */
abstract sealed class Channel<T> extends Engine implements Chan<T>, Extensible
        permits DoorChannel, NeverChannel, GatedChannel, TimerChannel {
    /** In place of a count: only the lock can tell. */
    static final int UNSURE = -1;

    private static final VarHandle EXTRAS = Handles.field(MethodHandles.lookup(), "extras", Extras.class);
    private static final Step<Channel<?>, @Nullable Throwable> CLOSE = Waitable::closeLocked;
    private static final Step<Channel<?>, Status> STATS = (channel, unused) -> channel.statsLocked();
    private static final Step<Channel<?>, Status> IS_EMPTY = (channel, unused) -> channel.size() == 0;

    static {
        // These are first needed when a value has moved, which is too late to find the heap too full to load them.
        toSendResult(afterUnusualSend(new Dropped<>(Status.SENT, unused -> {})));
    }

    // Leaves null once, by CAS.
    private volatile @Nullable Extras extras;

    /** The channel itself, given the channel or a view of it. */
    static Channel<?> behind(Object end) {
        return end instanceof Channel<?> channel ? channel : (Channel<?>) View.unwrap(requireNonNull(end, "channel"));
    }

    // What a kind may provide for batches.

    /** Sends some of the values in one step and says how many, or returns UNSURE. */
    int offerManyFast(Object[] values) {
        return UNSURE;
    }

    /** Receives up to max values in one step and says how many, or returns UNSURE. */
    @SuppressWarnings("NonApiType") // Only an ArrayList can be grown beforehand.
    int pollManyFast(ArrayList<Object> into, int max) {
        return UNSURE;
    }

    /** Under the lock: whether so many pushes, or pops, can be made without waiting for a fast path to finish. */
    boolean settle(int reach) {
        return true;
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
        return sendWithin(value, Nanos.FOREVER) == Status.SENT;
    }

    @Override
    public final SendResult trySend(T value) {
        requireValue(value);
        SchedulerHook.beforeStep("trySend", this);
        return toSendResult(afterSend(attempt(value, 0)));
    }

    @Override
    public final SendResult trySend(T value, Duration timeout) throws InterruptedException {
        return toSendResult(sendWithin(value, Nanos.of(timeout)));
    }

    private Object sendWithin(T value, long timeout) throws InterruptedException {
        requireValue(value);
        SchedulerHook.beforeStep("send", this);
        WaitState.checkInterrupt();
        Status result = offerFast(value);
        return afterSend(result == Status.SENT ? result : exchange(value, timeout, result));
    }

    /** What follows an attempt to send, once nothing is held. Returns SENT, NOT_READY or CLOSED. */
    final Object afterSend(Object result) {
        Object signal = result == Status.SENT ? result : afterUnusualSend(result);
        SchedulerHook.afterStep();
        return signal;
    }

    private static Object afterUnusualSend(Object result) {
        if (result == Status.SENT_MANY) {
            CooperativeYield.afterMany();
            return Status.SENT;
        }
        CooperativeYield.afterOne();
        if (result instanceof Dropped<?> dropped) {
            dropped.report();
            return Status.SENT;
        }
        return result;
    }

    @Override
    public final int sendBatch(List<? extends T> values) throws InterruptedException {
        return Batches.send(this, values);
    }

    @Override
    public final <R extends @Nullable Object> Case<R> onSend(T value, Then<R> then) {
        return new ChannelCase.Send<>(this, requireValue(value), requireNonNull(then), null);
    }

    @Override
    public final Arm sending(T value) {
        return new Sending(this, requireValue(value));
    }

    static Object requireValue(@Nullable Object value) {
        return requireNonNull(value, "a channel cannot carry null");
    }

    final ChanClosedException sendFailure() {
        return new ChanClosedException("send on", cause());
    }

    private static SendResult toSendResult(Object signal) {
        return signal == Status.SENT ? SendResult.SENT : signal == Status.CLOSED ? SendResult.CLOSED : SendResult.FULL;
    }

    // Receiving.

    @Override
    public final T recv() throws InterruptedException {
        Object result = recvWithin(Take.BARE, Nanos.FOREVER);
        if (result == Status.CLOSED) {
            throw recvFailure();
        }
        return asValue(result);
    }

    @Override
    public final @Nullable T recvOrNull() throws InterruptedException {
        Object result = recvWithin(Take.BARE, Nanos.FOREVER);
        if (result == Status.CLOSED) {
            throwIfFailed();
            return null;
        }
        return asValue(result);
    }

    @Override
    public final RecvResult<T> tryRecv() {
        SchedulerHook.beforeStep("tryRecv", this);
        return toRecvResult(afterReceive(attempt(Take.AS_RESULT, 0)));
    }

    @Override
    public final RecvResult<T> tryRecv(Duration timeout) throws InterruptedException {
        return toRecvResult(recvWithin(Take.AS_RESULT, Nanos.of(timeout)));
    }

    final Object recvWithin(Take take, long timeout) throws InterruptedException {
        SchedulerHook.beforeStep("receive", this);
        WaitState.checkInterrupt();
        Object result = pollFast(take);
        return afterReceive(Status.isSignal(result) ? exchange(take, timeout, result) : result);
    }

    /** What follows an attempt to receive, once nothing is held. Returns the result. */
    final Object afterReceive(Object result) {
        if (Status.isSignal(result)) {
            CooperativeYield.afterOne();
        } else {
            received(1);
        }
        SchedulerHook.afterStep();
        return result;
    }

    final void received(int count) {
        Extras more = extras;
        if (more != null) {
            more.demandChanged(count);
            more.announceIfEnded();
        }
    }

    @Override
    final void waitingChanged(boolean sending, int change) {
        Extras more = extras;
        if (more != null && !sending) {
            more.demandChanged(change);
        }
    }

    @Override
    public final int recvBatch(Collection<? super T> into, int max) throws InterruptedException {
        return Batches.receive(this, into, max);
    }

    @Override
    public final <R extends @Nullable Object> Case<R> onRecv(Handler<? super T, R> handler) {
        return new ChannelCase.Recv<T, R>(this, Take.BARE, requireNonNull(handler), null);
    }

    @Override
    public final <R extends @Nullable Object> Case<R> onRecv(Handler<? super T, R> handler, Then<R> whenClosed) {
        return new ChannelCase.Recv<T, R>(this, Take.BARE, requireNonNull(handler), requireNonNull(whenClosed));
    }

    @SuppressWarnings("unchecked") // Only values of type T get in.
    final T asValue(Object result) {
        return (T) result;
    }

    final ChanClosedException recvFailure() {
        return new ChanClosedException("receive from", causeForReceiver());
    }

    /** For a receiver that has reached the end: a failure must not look like a clean one. */
    final void throwIfFailed() {
        if (cause() != null) {
            throw recvFailure();
        }
    }

    private @Nullable Throwable causeForReceiver() {
        Extras more = extras;
        if (more != null && cause() != null) {
            more.markFailureObserved();
        }
        return cause();
    }

    @SuppressWarnings("unchecked") // Take.AS_RESULT made it, of a T.
    private RecvResult<T> toRecvResult(Object result) {
        if (result == Status.NOT_READY) {
            return new RecvResult.Empty<>();
        }
        return result == Status.CLOSED ? new RecvResult.Closed<>(causeForReceiver()) : (RecvResult<T>) result;
    }

    // Closing.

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
        SchedulerHook.beforeStep(cause == null ? "close" : "fail", this);
        boolean closed = (Boolean) Waitable.<Channel<?>, @Nullable Throwable>locked(this, CLOSE, cause);
        Extras more = extras;
        if (closed && more != null) {
            more.announceIfEnded();
        }
        SchedulerHook.afterStep();
        return closed;
    }

    // Looking.

    @Override
    public final boolean isClosed() {
        SchedulerHook.beforeStep("isClosed", this);
        return hasClosed();
    }

    @Override
    public final boolean isDrained() {
        return (Boolean) locked(this, IS_EMPTY, Status.SENT);
    }

    @Override
    public final int len() {
        SchedulerHook.beforeStep("len", this);
        return length();
    }

    int length() {
        return ((ChanStats) locked(this, STATS, Status.SENT)).len();
    }

    @Override
    public final ChanStats stats() {
        SchedulerHook.beforeStep("stats", this);
        return (ChanStats) locked(this, STATS, Status.SENT);
    }

    private ChanStats statsLocked() {
        return new ChanStats(Math.min(size(), cap()), cap(), lineLength(true), lineLength(false), hasClosed());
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
    public final Chan<T> named(String name) {
        if (requireNonNull(name, "name").isBlank()) {
            throw new IllegalArgumentException("a channel's name must not be blank");
        }
        extras().setName(Descriptions.printable(name));
        return this;
    }

    @Override
    public final Extras extras() {
        if (extras == null) {
            EXTRAS.compareAndSet(this, null, new Extras(this));
        }
        return requireNonNull(extras);
    }

    @Override
    public final @Nullable String name() {
        Extras more = extras;
        return more == null ? null : more.name();
    }

    @Override
    public String kind() {
        Extras more = extras;
        return Objects.requireNonNullElse(more == null ? null : more.kind(), "chan");
    }

    @Override
    public boolean mayWakeByItself() {
        Extras more = extras;
        return more != null && more.mayWakeByItself();
    }

    /** The deadline for which it was closed, or NEVER. */
    final long expiredAt() {
        Extras more = extras;
        return more == null ? Nanos.NEVER : more.expiredAt();
    }

    @Override
    public final String toString() {
        String name = name();
        return "Chan[" + (name == null ? "" : name + ", ") + "len=" + length() + ", cap=" + cap()
                + (hasClosed() ? ", closed]" : "]");
    }
}
