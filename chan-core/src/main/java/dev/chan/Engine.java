package dev.chan;

import dev.chan.internal.park.AdaptiveSpin;
import dev.chan.internal.park.Deadlines;
import dev.chan.internal.park.Rehearsal;
import dev.chan.internal.park.Status;
import dev.chan.internal.park.WaitNode;
import dev.chan.internal.park.WaitState;
import dev.chan.internal.park.Waitable;
import org.jspecify.annotations.Nullable;

/**
 * How a send or a receive gets done, on every kind of channel. A kind adds a buffer, and fast paths that take no lock.
 *
 * <p>Each operation takes the same steps: try the fast path; if the channel is not ready, linger; if it still has to
 * wait, enlist. While the lock is held the buffer stands still, so the locked code is Go's sequential algorithm, with
 * Go's invariants:
 *
 * <ul>
 *   <li>A receiver waits only while the buffer is empty, and a sender only while it is full.
 *   <li>Nobody waits on a closed channel.
 *   <li>A fast path that starts while anyone waits moves no value. That is why newcomers cannot overtake.
 * </ul>
 *
 * A <em>request</em> is a value to send, or a {@link Take}. A <em>result</em> is what a Take made of a value, a
 * {@link Status}, or from a lossy channel a {@link Dropped}.
 */
abstract class Engine extends Waitable {
    private static final Step<Engine, Object> ATTEMPT = Engine::attemptLocked;

    static {
        Rehearsal.run();
    }

    // What a kind provides without the lock.

    /** Returns SENT, SENT_MANY, NOT_READY or NEEDS_LOCK. */
    abstract Status offerFast(Object value);

    /** Returns what the take made of a value, NOT_READY, CLOSED or NEEDS_LOCK. */
    abstract Object pollFast(Take take);

    /** Whether an attempt is worth making. It only reads, and may be wrong either way. */
    abstract boolean looksReady(boolean sending);

    /** Whether anyone has ever sent here. A channel that only closes is no place to linger. */
    abstract boolean hasCarried();

    /** For a kind that cannot tell that from its buffer. */
    void senderCame() {}

    /** A number that never falls, and grows whenever a send, or a receive, turns from not ready to ready. */
    long version(boolean sending) {
        return events();
    }

    /** Called, with no lock held, before {@link #version} is relied on. */
    void keepVersions() {}

    /** Roughly how many more sends, or receives, could happen at once. */
    int backlog(boolean sending) {
        return 0;
    }

    public int cap() {
        return 0;
    }

    // What a kind provides under the lock, if it has a buffer.

    /** Adds to the buffer. Returns SENT, or NOT_READY if it is full. */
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

    // The steps under the lock.

    final Object offerLocked(Object value) {
        if (hasClosed()) {
            return Status.CLOSED;
        }
        senderCame();
        for (WaitNode receiver = firstInLine(false); receiver != null; receiver = firstInLine(false)) {
            if (giveTo(receiver, value)) {
                return Status.SENT;
            }
        }
        return push(value);
    }

    final boolean giveTo(WaitNode receiver, Object value) {
        return complete(receiver, ((Take) receiver.request).wrap(value));
    }

    Object pollLocked(Take take) {
        if (size() == 0) {
            return hasClosed() ? Status.CLOSED : takeFromSender(take);
        }
        Object oldest = take.wrap(peek());
        beginMove();
        pop();
        Object newest = hasClosed() ? Status.CLOSED : takeFromSender(Take.BARE);
        if (!Status.isSignal(newest)) {
            push(newest);
        }
        return oldest;
    }

    /** Takes the value of the sender that has waited longest, or returns NOT_READY. */
    private Object takeFromSender(Take take) {
        for (WaitNode sender = firstInLine(true); sender != null; sender = firstInLine(true)) {
            Object result = take.wrap(sender.request);
            if (complete(sender, Status.SENT)) {
                return result;
            }
        }
        return Status.NOT_READY;
    }

    final Object attemptLocked(Object request) {
        return request instanceof Take take ? pollLocked(take) : offerLocked(request);
    }

    /** Whether {@link #attemptLocked} would succeed, were it not for partners giving up meanwhile. */
    boolean isReadyLocked(boolean sending, @Nullable WaitState self) {
        return hasClosed() || (sending ? hasRoom() : size() > 0) || hasPartner(sending, self);
    }

    /** Looks once more, under the same lock as the enlisting. Its owner ends its own wait before it acts. */
    @Override
    protected void admit(WaitNode waiter) {
        if (waiter.sending) {
            senderCame();
        }
        if (!isReadyLocked(waiter.sending, waiter.wait)) {
            enqueue(waiter);
        } else if (waiter.wait.tryWithdraw()) {
            Object result = attemptLocked(waiter.request);
            if (result != Status.NOT_READY) {
                waiter.wait.servedItself(waiter, result);
            }
        }
    }

    // The steps without it.

    final Object attemptFast(Object request) {
        return request instanceof Take take ? pollFast(take) : offerFast(request);
    }

    /** Does the operation if that needs no waiting. The timeout only limits the wait for a stalled lock. */
    final Object attempt(Object request, long timeout) {
        Object result = attemptFast(request);
        return result == Status.NEEDS_LOCK ? attemptSlowly(request, timeout) : result;
    }

    private Object attemptSlowly(Object request, long timeout) {
        // One that is going to wait will look again when it enlists.
        boolean behindOthers = timeout != 0 && hasLine(Take.isSend(request));
        return behindOthers ? Status.NOT_READY : locked(this, ATTEMPT, request, timeout);
    }

    /** Tries again for as long as that is worth it, or until another case of the select, if any, looks ready. */
    Object linger(Object request, AdaptiveSpin patience, @Nullable Selection select) {
        boolean sending = Take.isSend(request);
        for (int round = patience.linger(START); round != OVER; round = patience.linger(round)) {
            boolean elsewhere = select != null && select.looksReadyBeside(this);
            Object result = elsewhere ? Status.NOT_READY : attemptFast(request);
            if (elsewhere || (result != Status.NOT_READY && (result != Status.NEEDS_LOCK || looksReady(sending)))) {
                patience.paidOff(round, backlog(sending), cap());
                return result == Status.NEEDS_LOCK ? attemptSlowly(request, UNLESS_STALLED) : result;
            }
        }
        return Status.NOT_READY;
    }

    /** Does the operation, waiting up to the timeout. The fast path has been tried, and has given the hint. */
    final Object exchange(Object request, long timeout, Object hint) throws InterruptedException {
        Object result = hint == Status.NEEDS_LOCK ? attemptSlowly(request, timeout) : hint;
        if (result != Status.NOT_READY || timeout == 0) {
            return result;
        }
        long deadline = Deadlines.after(timeout);
        boolean sending = Take.isSend(request);
        try {
            waitingChanged(sending, 1);
            keepOutOfConvoy(sending, deadline);
            AdaptiveSpin patience = forNextWait();
            result = patience != null ? linger(request, patience, null) : Status.NOT_READY;
            return result != Status.NOT_READY ? result : waitInLine(request, sending, deadline);
        } finally {
            waitingChanged(sending, -1);
        }
    }

    private Object waitInLine(Object request, boolean sending, long deadline) throws InterruptedException {
        do {
            var wait = new WaitState(deadline);
            wait.add(this, sending, request, 0);
            WaitNode winner = wait.run();
            if (winner != null) {
                return winner.result();
            }
        } while (Deadlines.remaining(deadline) > 0);
        return Status.NOT_READY;
    }

    /** Notes that a thread has begun, or ceased, to wait here. */
    abstract void waitingChanged(boolean sending, int change);

    @Override
    protected final String fillWhileBlocked(boolean sending) {
        return " (" + (sending ? cap() : 0) + "/" + (cap() == Integer.MAX_VALUE ? "unbounded" : cap()) + ")";
    }
}
