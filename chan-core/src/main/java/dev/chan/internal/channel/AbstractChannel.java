package dev.chan.internal.channel;

import static java.util.Objects.requireNonNull;

import dev.chan.Chan;
import dev.chan.ChanClosedException;
import dev.chan.ChanStats;
import dev.chan.RecvChan;
import dev.chan.RecvResult;
import dev.chan.SendChan;
import dev.chan.SendResult;
import dev.chan.internal.park.AdaptiveSpin;
import dev.chan.internal.park.Backoff;
import dev.chan.internal.park.ConvoyBackoff;
import dev.chan.internal.park.CooperativeYield;
import dev.chan.internal.park.Deadlines;
import dev.chan.internal.park.Descriptions;
import dev.chan.internal.park.Handles;
import dev.chan.internal.park.SchedulerHook;
import dev.chan.internal.park.Status;
import dev.chan.internal.park.WaitNode;
import dev.chan.internal.park.WaitQueue;
import dev.chan.internal.park.WaitState;
import dev.chan.internal.park.Waitable;
import dev.chan.internal.time.Nanos;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Go's channel algorithm: a lock, a queue of blocked senders, a queue of blocked receivers, and a closed flag. Each kind
 * of channel adds its buffer, and <em>fast paths</em> that move a value without the lock while nobody is blocked.
 *
 * <p>Every operation is a <em>request</em>: a value to send, or a {@link ReceiveOp}. It takes up to four steps, and stops
 * at the first that gives a <em>result</em>, which is a received value, a {@link Status}, or a {@link Dropped}.
 *
 * <ol>
 *   <li>It tries the kind's fast path: {@link #offerFast} or {@link #pollFast}.
 *   <li>If that cannot tell, it tries under the lock: {@link #offerLocked} or {@link #pollLocked}.
 *   <li>If the channel is not ready, it may {@link #spin} for some microseconds. To others it has not yet arrived.
 *   <li>It {@linkplain #register registers} in a queue and parks, until a partner has done the operation for it.
 * </ol>
 *
 * <h2>Invariants</h2>
 *
 * <ol>
 *   <li><b>The lock stops the fast paths.</b> Its holder first {@linkplain #freeze freezes} the buffer, which makes every
 *       fast path's CAS fail. One whose CAS came earlier counts as done, and the holder waits for its last store
 *       before it touches that value or slot. So the code under the lock is sequential.
 *   <li><b>The buffer stays frozen while anyone is queued</b>, so newcomers take the lock and overtake nobody. Its
 *       sending end also stays frozen once the channel is closed.
 *   <li><b>A receiver is queued only while the buffer is empty, a sender only while it is full, and nobody once the channel
 *       is closed.</b> Whoever changes that completes the first waiter's operation for it, under the same lock. So a woken
 *       thread never has to try again.
 *   <li><b>A wait ends once</b>, by the CAS in {@link WaitState}. A value moves to or from a waiter only with that CAS.
 *   <li><b>Nobody holds two locks</b>, or parks, wakes a thread or runs users' code under one. So it can be a spin lock.
 *   <li><b>Allocate, then move.</b> A result is made before its value leaves, so a full heap changes nothing.
 * </ol>
 *
 * An operation takes effect at its fast path's CAS, or while the lock is held: by its own thread, or by its partner's.
 * The one exception is a hand-off to a thread that is spinning, which {@link ExchangeSlots} explains.
 *
 * <h2>Why a close cannot lose a value</h2>
 *
 * A close sets its flag under the lock, and a send can succeed in only three ways. If it won a fast path's CAS, it did so
 * before the close froze the buffer (1), since the sending end never thaws again (2); the value is in the buffer. If it
 * ran under the lock, it found the flag clear, and put the value into the buffer or completed a receiver's wait with it,
 * which the close cannot then end again (4). If it met a receiver in an exchange slot, that receiver returns the value
 * without another look at the channel. All other senders are told that the channel is closed, and keep their values. A
 * close leaves the buffer as it is, and a receiver is told CLOSED only under the lock and with the buffer empty (3).
 *
 * <p>{@link ReplyChannel} keeps its one value beside the flag, and has its own argument. The one thing that can cost buffered
 * values is a stack overflow inside an {@link UnboundedChannel}'s queue, and its receivers are then told of a failure.
 */
public abstract sealed class AbstractChannel<T> implements Chan<T>, Waitable
        permits NeverChannel,
                OneSlotChannel,
                ReplyChannel,
                RingChannel,
                TimerChannel,
                UnboundedChannel,
                UnbufferedChannel {
    /**
     * What is done under the lock. To be run again later, it returns NEEDS_LOCK. It is a constant or a class, and no lambda
     * at the place of use, since linking that would allocate.
     */
    @FunctionalInterface
    public interface Step<C extends AbstractChannel<?>, A extends @Nullable Object> {
        Object run(C channel, A argument);
    }

    /** A timeout for getting the lock that only a stalled holder outlasts. */
    public static final long UNLESS_STALLED = 1;

    private static final VarHandle STATE = Handles.field(MethodHandles.lookup(), "state", long.class);
    private static final VarHandle EXTRAS = Handles.field(MethodHandles.lookup(), "extras", Extras.class);

    private static final long LOCKED = 1;
    private static final long CLOSED = 2;
    private static final long HAS_SENDERS = 4;
    private static final long HAS_RECEIVERS = 8;
    private static final long ONE_EVENT = 16;

    private static final Step<AbstractChannel<?>, Object> ATTEMPT = AbstractChannel::attemptLocked;
    private static final Step<AbstractChannel<?>, WaitNode> REGISTER = AbstractChannel::registerLocked;
    private static final Step<AbstractChannel<?>, WaitNode> CANCEL = AbstractChannel::cancelLocked;
    private static final Step<AbstractChannel<?>, @Nullable Throwable> CLOSE = AbstractChannel::closeLocked;
    private static final Step<AbstractChannel<?>, @Nullable Void> STATS = (channel, unused) -> channel.statsLocked();
    private static final Step<AbstractChannel<?>, @Nullable Void> IS_EMPTY = (channel, unused) -> channel.size() == 0;

    // The lock, and a summary of the channel for those who do not take it: four flags, and above them a count of
    // events for version(). A queue's flag rises with its first node and falls only at the unlock, so it errs only
    // towards taking the lock. Apart from the CAS that takes the lock, only its holder writes this.
    private volatile long state;

    // Guarded by the lock. A queue may hold nodes whose wait has ended; they are dropped when they are met.
    private @Nullable WaitNode senders;
    private @Nullable WaitNode receivers;
    private @Nullable WaitNode toWake;

    // Written once, before the CLOSED flag or else by failAfterClose, and read by those who have seen that flag.
    private @Nullable Throwable cause;

    // Leaves null once, by CAS.
    private volatile @Nullable Extras extras;

    private int spinHistory;

    /** The channel itself, given the channel or a view of it. */
    public static AbstractChannel<?> of(Object end) {
        return end instanceof AbstractChannel<?> channel
                ? channel
                : (AbstractChannel<?>) View.unwrap(requireNonNull(end, "channel"));
    }

    // What a kind provides without the lock.

    /** Returns SENT, NOT_READY or NEEDS_LOCK. */
    abstract Status offerFast(Object value);

    /** Returns what the receive made of a value, NOT_READY or NEEDS_LOCK. */
    abstract Object pollFast(ReceiveOp receive);

    /** Whether an attempt is worth making. It only reads, and may be wrong either way. */
    public abstract boolean looksReady(boolean sending);

    /** Roughly how many more sends, or receives, could happen at once. */
    int backlog(boolean sending) {
        return 0;
    }

    /**
     * A number that never falls, and grows whenever a send, or a receive, turns from not ready to ready. A select that
     * reads it before and after a look at its other cases knows whether this one stayed as it was. (An unbounded
     * channel takes back the count of a send that found no memory, which no receiver can have seen.)
     */
    public long version(boolean sending) {
        return state / ONE_EVENT;
    }

    /** Called, with no lock held, before {@link #version} is relied on. */
    public void keepVersions() {}

    @Override
    public int cap() {
        return 0;
    }

    @Override
    public final boolean isTimer() {
        return this instanceof TimerChannel;
    }

    @Override
    public long dueAt() {
        return Nanos.NEVER;
    }

    @Override
    public void fire() {}

    // What a kind provides under the lock, if it has a buffer.

    /** Stops the fast paths. False if one that began earlier is still under way, so that the lock is of no use yet. */
    boolean freeze() {
        return true;
    }

    /** Lets the fast paths run again, as far as invariant 2 allows. It follows a freeze that succeeded. */
    void thaw() {}

    /** Adds to the buffer. Returns SENT or a Dropped, or NOT_READY if it is full. */
    Object push(Object value) {
        return Status.NOT_READY;
    }

    /** The oldest value in the buffer, which is not empty. */
    Object peek() {
        throw new AssertionError("no buffer");
    }

    /** Removes what {@link #peek} has just given. */
    void pop() {
        throw new AssertionError("no buffer");
    }

    int size() {
        return 0;
    }

    /** Whether {@link #push} would succeed. */
    boolean hasRoom() {
        return size() < cap();
    }

    // Sending and receiving, from the top.

    @Override
    public final void send(T value) throws InterruptedException {
        if (sendWithin(value, Nanos.FOREVER) != Status.SENT) {
            throw sendFailure();
        }
    }

    @Override
    public final boolean sendIfOpen(T value) throws InterruptedException {
        return sendWithin(value, Nanos.FOREVER) == Status.SENT;
    }

    @Override
    public final SendResult trySend(T value, Duration timeout) throws InterruptedException {
        return toSendResult(sendWithin(value, Nanos.of(timeout)));
    }

    @Override
    public final SendResult trySend(T value) {
        requireValue(value);
        SchedulerHook.beforeStep("trySend", this);
        return toSendResult(afterSend(attempt(value, 0)));
    }

    @Override
    public final int sendBatch(List<? extends T> values) throws InterruptedException {
        return Batches.send(this, values);
    }

    private Object sendWithin(T value, long timeout) throws InterruptedException {
        requireValue(value);
        SchedulerHook.beforeStep("send", this);
        WaitState.checkInterrupt();
        Status status = offerFast(value);
        return afterSend(status == Status.SENT ? status : slowPath(value, true, timeout, status));
    }

    @Override
    public final T recv() throws InterruptedException {
        Object result = recvWithin(ReceiveOp.PLAIN, Nanos.FOREVER);
        if (result == Status.CLOSED) {
            throw recvFailure();
        }
        return asValue(result);
    }

    @Override
    public final @Nullable T recvOrNull() throws InterruptedException {
        Object result = recvWithin(ReceiveOp.PLAIN, Nanos.FOREVER);
        if (result == Status.CLOSED) {
            throwIfFailed();
            return null;
        }
        return asValue(result);
    }

    @Override
    public final RecvResult<T> tryRecv(Duration timeout) throws InterruptedException {
        return toRecvResult(recvWithin(ReceiveOp.AS_RESULT, Nanos.of(timeout)));
    }

    @Override
    public final RecvResult<T> tryRecv() {
        SchedulerHook.beforeStep("tryRecv", this);
        return toRecvResult(afterReceive(attempt(ReceiveOp.AS_RESULT, 0)));
    }

    @Override
    public final int recvBatch(Collection<? super T> into, int max) throws InterruptedException {
        return Batches.receive(this, into, max);
    }

    final Object recvWithin(ReceiveOp receive, long timeout) throws InterruptedException {
        SchedulerHook.beforeStep("receive", this);
        WaitState.checkInterrupt();
        Object result = pollFast(receive);
        return afterReceive(Status.isValue(result) ? result : slowPath(receive, false, timeout, result));
    }

    /** Steps 1 and 2: does the operation if that needs no waiting. The timeout is as for {@link #locked}. */
    public final Object attempt(Object request, long timeout) {
        Object result = attemptFast(request);
        return result == Status.NEEDS_LOCK ? locked(this, ATTEMPT, request, timeout) : result;
    }

    /** As {@link #attempt}, but its NOT_READY may be wrong for an operation that will look again as it registers. */
    public final Object attemptBeforeWaiting(Object request, long timeout) {
        Object result = attemptFast(request);
        return result == Status.NEEDS_LOCK ? attemptWithLock(request, ReceiveOp.isSend(request), timeout) : result;
    }

    private Object attemptFast(Object request) {
        return request instanceof ReceiveOp receive ? pollFast(receive) : offerFast(request);
    }

    private Object attemptWithLock(Object request, boolean sending, long timeout) {
        // Behind a queue it will almost surely have to wait, and then looks again as it registers.
        return timeout != 0 && hasQueue(sending) ? Status.NOT_READY : locked(this, ATTEMPT, request, timeout);
    }

    /** Steps 2 to 4, given what the fast path said. Returns NOT_READY when the time is up. */
    final Object slowPath(Object request, boolean sending, long timeout, Object fastResult)
            throws InterruptedException {
        Object result = fastResult == Status.NEEDS_LOCK ? attemptWithLock(request, sending, timeout) : fastResult;
        if (result != Status.NOT_READY || timeout == 0) {
            return result;
        }
        long deadline = Deadlines.after(timeout);
        try {
            waitingChanged(sending, 1);
            result = spinIfWorthwhile(request, sending, deadline);
            if (result != Status.NOT_READY) {
                return result;
            }
            // No test after the wait is also made before it, for the reason given in WaitState.parkUntilDecided.
            do {
                var wait = new WaitState(deadline);
                wait.add(this, sending, request, 0);
                WaitNode winner = wait.await();
                if (winner != null) {
                    return winner.result();
                }
            } while (Deadlines.remaining(deadline) > 0);
            return Status.NOT_READY;
        } finally {
            waitingChanged(sending, -1);
        }
    }

    private Object spinIfWorthwhile(Object request, boolean sending, long deadline) {
        avoidConvoy(sending, deadline);
        AdaptiveSpin spin = AdaptiveSpin.begin(this);
        Object result = spin == null ? Status.NOT_READY : spin(request, spin, null);
        return result == Status.NEEDS_LOCK ? attemptBeforeWaiting(request, UNLESS_STALLED) : result;
    }

    /**
     * Step 3: tries again for as long as the policy allows, or until another case of the caller's select looks ready.
     * Returns a result, NOT_READY if it gave up, or NEEDS_LOCK if a full attempt is now worth making.
     */
    public Object spin(Object request, AdaptiveSpin spin, @Nullable OtherCases otherCases) {
        boolean sending = ReceiveOp.isSend(request);
        while (spin.pause()) {
            boolean elsewhere = otherCases != null && otherCases.anyLooksReady();
            Object result = elsewhere ? Status.NEEDS_LOCK : attemptFast(request);
            if (elsewhere || (result == Status.NEEDS_LOCK ? looksReady(sending) : result != Status.NOT_READY)) {
                spin.paidOff(backlog(sending), cap());
                return result;
            }
        }
        return Status.NOT_READY;
    }

    /** For a thread that is about to wait. See {@link ConvoyBackoff}. */
    public final void avoidConvoy(boolean sending, long deadline) {
        WaitNode first = firstQueued(sending);
        if (first != null) {
            ConvoyBackoff.beforeJoining(first, deadline);
        }
    }

    // Go's algorithm. The caller holds the lock.

    final Object offerLocked(Object value) {
        if (hasClosed()) {
            return Status.CLOSED;
        }
        // A queued receiver means an empty buffer, so handing the value straight over keeps the order.
        while (receivers != null) {
            if (giveTo(receivers, value)) {
                return Status.SENT;
            }
        }
        return push(value);
    }

    Object pollLocked(ReceiveOp receive) {
        if (size() == 0) {
            return hasClosed() ? Status.CLOSED : takeFromSender(receive);
        }
        Object oldest = receive.wrap(peek());
        pop();
        // A queued sender means that the buffer was full, so its value takes the room that has just come free.
        Object newest = takeFromSender(ReceiveOp.PLAIN);
        if (newest != Status.NOT_READY) {
            push(newest);
        }
        return oldest;
    }

    public final Object attemptLocked(Object request) {
        return request instanceof ReceiveOp receive ? pollLocked(receive) : offerLocked(request);
    }

    /** Returns false if it was closed already. */
    @SuppressWarnings("NonAtomicVolatileUpdate") // Only the lock's holder writes the state.
    final boolean closeLocked(@Nullable Throwable cause) {
        boolean open = !hasClosed();
        if (open) {
            this.cause = cause;
            // A volatile write, so that the closes and sends of all channels fall in one order.
            state = (state | CLOSED) + ONE_EVENT;
        }
        while (receivers != null) {
            complete(receivers, Status.CLOSED);
        }
        while (senders != null) {
            complete(senders, Status.CLOSED);
        }
        return open;
    }

    final boolean giveTo(WaitNode receiver, Object value) {
        return complete(receiver, ((ReceiveOp) receiver.request).wrap(value));
    }

    /** Takes the value of the sender that has waited longest, or returns NOT_READY. */
    private Object takeFromSender(ReceiveOp receive) {
        while (senders != null) {
            Object result = receive.wrap(senders.request);
            if (complete(senders, Status.SENT)) {
                return result;
            }
        }
        return Status.NOT_READY;
    }

    /** Takes a node out of its queue, and ends its wait with the result. False if that wait had ended already. */
    private boolean complete(WaitNode node, Object result) {
        WaitNode behind = node.next();
        if (behind != null) {
            ConvoyBackoff.movedUp(behind);
        }
        countEvent(); // First, since the waiter may act on its result before this thread unlocks.
        boolean completed = node.wait.tryComplete(node, result);
        dequeue(node);
        if (completed) {
            toWake = node.addToWakeList(toWake);
        }
        return completed;
    }

    /** Whether {@link #attemptLocked} would succeed, were it not for partners that give up meanwhile. */
    public boolean isReadyLocked(boolean sending, @Nullable WaitState self) {
        if (hasClosed() || (sending ? hasRoom() : size() > 0)) {
            return true;
        }
        for (WaitNode partner = firstQueued(!sending); partner != null; partner = partner.next()) {
            if (partner.wait != self && partner.wait.isUndecided()) { // A select is not its own partner.
                return true;
            }
        }
        return false;
    }

    // The queues.

    @Override
    public boolean register(WaitNode node) {
        long timeout = node.wait.hasTimeout() ? UNLESS_STALLED : Nanos.FOREVER;
        return locked(this, REGISTER, node, timeout) != Status.NOT_READY;
    }

    /** Looks once more, under the same lock as the queueing, so that no partner can come and go in between. */
    private Object registerLocked(WaitNode node) {
        if (!isReadyLocked(node.sending, node.wait)) {
            enqueue(node);
        } else if (node.wait.tryClaim(node)) {
            node.wait.setResult(node, attemptLocked(node.request));
        }
        return node;
    }

    /** If a stalled thread has the lock the node stays, to be dropped when it is met. */
    @Override
    public final void cancel(WaitNode node) {
        int round = 0;
        while (tryLocked(this, CANCEL, node) == Status.NEEDS_LOCK && !Backoff.isStall(round)) {
            round = Backoff.pause(round);
        }
    }

    private Object cancelLocked(WaitNode node) {
        if (node.isQueued()) {
            dequeue(node);
        }
        return node;
    }

    private void enqueue(WaitNode node) {
        if (node.sending) {
            senders = WaitQueue.append(senders, node);
        } else {
            receivers = WaitQueue.append(receivers, node);
        }
        // The flag and the event in one store, so that whoever sees the event also finds the waiter.
        publish((state | (node.sending ? HAS_SENDERS : HAS_RECEIVERS)) + ONE_EVENT);
    }

    private void dequeue(WaitNode node) {
        if (node.sending) {
            senders = WaitQueue.remove(requireNonNull(senders), node);
        } else {
            receivers = WaitQueue.remove(requireNonNull(receivers), node);
        }
    }

    /** The sender, or the receiver, that has waited longest. */
    final @Nullable WaitNode firstQueued(boolean sending) {
        return sending ? senders : receivers;
    }

    final boolean hasWaiters() {
        return senders != null || receivers != null;
    }

    // The lock.

    /** Runs the step under the channel's lock, however long it takes to get that. */
    static <C extends AbstractChannel<?>, A extends @Nullable Object> Object locked(
            C channel, Step<C, A> step, A argument) {
        return locked(channel, step, argument, 0);
    }

    /**
     * The timeout is the operation's own. One that can wait gives up on a stalled holder when it is interrupted or its time
     * is up, and returns NOT_READY with nothing done. One with a timeout of 0, such as {@code tryRecv}, must give a true
     * answer, and so waits for the lock however long that takes.
     */
    public static <C extends AbstractChannel<?>, A extends @Nullable Object> Object locked(
            C channel, Step<C, A> step, A argument, long timeout) {
        for (int round = 0; ; round = Backoff.pause(round)) {
            Object result = tryLocked(channel, step, argument);
            if (result != Status.NEEDS_LOCK) {
                return result;
            }
            if (Backoff.shouldGiveUp(round, timeout)) {
                return Status.NOT_READY;
            }
        }
    }

    /**
     * The only way to hold the lock. It lets go whatever is thrown, and then wakes those whom the step has served.
     *
     * <p>It is in one piece on purpose. HotSpot inlines no method of over 325 bytes, so it compiles this once, and not again
     * in every caller, with the JDK's scheduler beneath it. That saves a tenth of the code that a warm-up compiles.
     */
    @SuppressWarnings("NonAtomicVolatileUpdate") // Only the lock's holder writes the state.
    private static <C extends AbstractChannel<?>, A extends @Nullable Object> Object tryLocked(
            C channel, Step<C, A> step, A argument) {
        AbstractChannel<?> self = channel;
        long seen = self.state;
        if ((seen & LOCKED) != 0 || !STATE.compareAndSet(self, seen, seen | LOCKED)) {
            return Status.NEEDS_LOCK;
        }
        boolean frozen = false;
        try {
            frozen = self.freeze();
            return frozen ? step.run(channel, argument) : Status.NEEDS_LOCK;
        } finally {
            WaitNode served = self.toWake;
            boolean unlocked = false;
            try {
                if (frozen) {
                    self.thaw();
                }
                self.toWake = null;
                long queues = (self.senders != null ? HAS_SENDERS : 0) | (self.receivers != null ? HAS_RECEIVERS : 0);
                self.publish((self.state & ~(LOCKED | HAS_SENDERS | HAS_RECEIVERS)) | queues);
                unlocked = true;
            } finally {
                if (!unlocked) {
                    // The stack has no room for a call. What is left undone sends others to the lock, and the
                    // next holder finishes it.
                    self.toWake = served;
                    self.state &= ~LOCKED;
                }
            }
            if (served != null) {
                served.wakeAll();
            }
        }
    }

    /** Under the lock: for a change that can make a case ready, and that the kind's {@link #version} does not count. */
    final void countEvent() {
        publish(state + ONE_EVENT);
    }

    /**
     * Release: the next holder's CAS acquires all that was written under the lock. No fence need follow: a reader that
     * misses this store finds a queue's flag still up, and takes the lock.
     */
    private void publish(long next) {
        STATE.setRelease(this, next);
    }

    // What one read of the state tells, of the instant of that read.

    @Override
    public final boolean hasClosed() {
        return (state & CLOSED) != 0;
    }

    /** False if the channel was open and nobody was queued to do the opposite. */
    final boolean mayHavePartner(boolean sending) {
        return (state & ((sending ? HAS_RECEIVERS : HAS_SENDERS) | CLOSED)) != 0;
    }

    /** Whether the channel was open, and only others who want to do the same were queued. */
    public final boolean hasQueue(boolean sending) {
        return (state & (HAS_SENDERS | HAS_RECEIVERS | CLOSED)) == (sending ? HAS_SENDERS : HAS_RECEIVERS);
    }

    /** Whether the channel was open, its buffer empty, and nobody queued. Only kinds with exchange slots are asked. */
    boolean isIdle() {
        return (state & (HAS_SENDERS | HAS_RECEIVERS | CLOSED)) == 0;
    }

    // What follows an operation, once nothing is held.

    /** Returns SENT, NOT_READY or CLOSED. */
    public final Object afterSend(Object result) {
        Object status = result;
        if (result != Status.SENT) {
            CooperativeYield.afterOperation();
            if (result instanceof Dropped<?> dropped) {
                dropped.report();
                status = Status.SENT;
            }
        }
        SchedulerHook.afterStep();
        return status;
    }

    /** Returns the result. */
    public final Object afterReceive(Object result) {
        if (Status.isValue(result)) {
            received(1);
        } else {
            CooperativeYield.afterOperation();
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

    /** Notes that a thread has begun, or ceased, to wait here. */
    public final void waitingChanged(boolean sending, int change) {
        Extras more = extras;
        if (more != null && !sending) {
            more.demandChanged(change);
        }
    }

    public static Object requireValue(@Nullable Object value) {
        return requireNonNull(value, "a channel cannot carry null");
    }

    @SuppressWarnings("unchecked") // Only values of type T get in.
    final T asValue(Object result) {
        return (T) result;
    }

    private static SendResult toSendResult(Object status) {
        return status == Status.SENT ? SendResult.SENT : status == Status.CLOSED ? SendResult.CLOSED : SendResult.FULL;
    }

    @SuppressWarnings("unchecked") // ReceiveOp.AS_RESULT made it, of a T.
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
            throw closedException("close of", cause);
        }
    }

    @Override
    public final boolean fail(Throwable cause) {
        return closeWith(requireNonNull(cause, "fail needs a cause; use close for a clean end"));
    }

    boolean closeWith(@Nullable Throwable cause) {
        SchedulerHook.beforeStep(cause == null ? "close" : "fail", this);
        boolean closed = (Boolean) AbstractChannel.<AbstractChannel<?>, @Nullable Throwable>locked(this, CLOSE, cause);
        Extras more = extras;
        if (closed && more != null) {
            more.announceClose();
        }
        SchedulerHook.afterStep();
        return closed;
    }

    /** See {@link Extras#failAfterClose}. */
    final void failAfterClose(Throwable late) {
        if (cause == null) {
            cause = late;
        }
    }

    /** What it was failed with. Valid once the channel has been seen closed. */
    public final @Nullable Throwable cause() {
        return cause;
    }

    public final ChanClosedException sendFailure() {
        return closedException("send on", cause);
    }

    public final ChanClosedException recvFailure() {
        return closedException("receive from", causeForReceiver());
    }

    /** For a receiver that has reached the end: a failure must not look like a clean one. */
    public final void throwIfFailed() {
        if (cause != null) {
            throw recvFailure();
        }
    }

    private @Nullable Throwable causeForReceiver() {
        Extras more = extras;
        Throwable failure = cause;
        if (more != null && failure != null) {
            more.failureObserved(failure);
        }
        return failure;
    }

    private static ChanClosedException closedException(String operation, @Nullable Throwable cause) {
        return new ChanClosedException(
                operation + (cause == null ? " a closed channel" : " a failed channel: " + cause), cause);
    }

    // Looking.

    @Override
    public final boolean isClosed() {
        SchedulerHook.beforeStep("isClosed", this);
        return hasClosed();
    }

    /** Whether it is closed and nothing is left to receive. */
    public final boolean hasEnded() {
        return hasClosed()
                && (Boolean) AbstractChannel.<AbstractChannel<?>, @Nullable Void>locked(this, IS_EMPTY, null);
    }

    @Override
    public final int len() {
        SchedulerHook.beforeStep("len", this);
        return length();
    }

    /** A kind overrides this if it can often tell without the lock. */
    int length() {
        return snapshot().len();
    }

    @Override
    public final ChanStats stats() {
        SchedulerHook.beforeStep("stats", this);
        return snapshot();
    }

    private ChanStats snapshot() {
        return (ChanStats) AbstractChannel.<AbstractChannel<?>, @Nullable Void>locked(this, STATS, null);
    }

    private ChanStats statsLocked() {
        return new ChanStats(size(), cap(), WaitQueue.length(senders), WaitQueue.length(receivers), hasClosed());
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
    public final int spinHistory() {
        return spinHistory;
    }

    @Override
    public final void setSpinHistory(int history) {
        spinHistory = history;
    }

    // What few channels have.

    /** Makes them at the first call. */
    final Extras extras() {
        if (extras == null) {
            EXTRAS.compareAndSet(this, null, new Extras(this));
        }
        return requireNonNull(extras);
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
    public final @Nullable String name() {
        Extras more = extras;
        return more == null ? null : more.name();
    }

    @Override
    public String kind() {
        Extras more = extras;
        return Objects.requireNonNullElse(more == null ? null : more.kind(), "chan");
    }

    /** False where it is known that no thread will ever send here, as on a timer or a context's {@code done()}. */
    public boolean hasPartners() {
        Extras more = extras;
        return more == null || more.kind() == null;
    }

    @Override
    public boolean mayWakeByItself() {
        Extras more = extras;
        return more != null && more.mayWakeByItself();
    }

    @Override
    public @Nullable Waitable server() {
        return null;
    }

    /** The deadline for which it was closed, or NEVER. */
    public final long expiredAt() {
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
