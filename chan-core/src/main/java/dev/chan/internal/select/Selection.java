package dev.chan.internal.select;

import static java.util.Objects.requireNonNull;

import dev.chan.internal.channel.AbstractChannel;
import dev.chan.internal.channel.OtherCases;
import dev.chan.internal.channel.ReceiveOp;
import dev.chan.internal.channel.RecvView;
import dev.chan.internal.park.AdaptiveSpin;
import dev.chan.internal.park.CooperativeYield;
import dev.chan.internal.park.Deadlines;
import dev.chan.internal.park.SchedulerHook;
import dev.chan.internal.park.Status;
import dev.chan.internal.park.WaitNode;
import dev.chan.internal.park.WaitState;
import dev.chan.internal.time.Nanos;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * How a select runs. It belongs to one thread and, unlike Go's, holds only one channel's lock at a time.
 *
 * <ol>
 *   <li>It <b>sweeps</b>: it tries each case in a random order, as a plain operation that does not wait.
 *   <li>It may <b>spin</b> on one case, while it watches the others.
 *   <li>It <b>registers</b> a node on each channel, all sharing one {@link WaitState}, and parks. The first partner to end
 *       that wait has done its case, and no other can.
 * </ol>
 *
 * <h2>Fairness</h2>
 *
 * Each step favours whichever case it comes to first: a sweep takes it, a spin shows only it to partners, and a partner
 * serves the earlier of two nodes on one channel. So all three follow the order of a sweep, which is a uniformly random
 * permutation. A random start would not do, since it favours the case that follows a run of idle ones.
 */
public final class Selection implements OtherCases {
    /** In place of an index: nothing happened. */
    public static final int NONE = -1;

    // A look at more cases takes as long as parking does.
    private static final int MAX_CASES_TO_SPIN = 32;

    // Each a Case or an Arm, and only read. Those that have no channel are never ready.
    private final Object[] cases;
    private final boolean prioritized;

    // The order of the last sweep. The array is for more cases than the long can hold.
    private long packedOrder = Shuffle.IN_ORDER;
    private final int @Nullable [] wideOrder;

    // The case that this spins on.
    private int spinningOn = NONE;

    // What the operation of the chosen case gave, on its way to the caller.
    private Object result = Status.NOT_READY;

    /** A prioritized select takes the earliest case that is ready, where any other picks at random. */
    public Selection(Object[] cases, boolean prioritized) {
        this.cases = cases;
        this.prioritized = prioritized;
        this.wideOrder = cases.length > Shuffle.MAX_PACKED
                ? IntStream.range(0, cases.length).toArray()
                : null;
    }

    // Tests of final classes, since an interface call here would be megamorphic.

    public @Nullable AbstractChannel<?> channel(int index) {
        Object each = cases[index];
        if (each instanceof ChannelCase<?> plain) {
            return plain.channel;
        }
        if (each instanceof AbstractChannel<?> channel) {
            return channel;
        }
        return each instanceof RecvView<?> view ? view.channel() : each instanceof SendArm send ? send.channel() : null;
    }

    Object request(int index) {
        Object each = cases[index];
        if (each instanceof ChannelCase<?> plain) {
            return plain.request;
        }
        return each instanceof SendArm send ? send.value() : ReceiveOp.PLAIN;
    }

    public boolean isSend(int index) {
        return ReceiveOp.isSend(request(index));
    }

    int size() {
        return cases.length;
    }

    /** Does one of the operations and returns its index, or NONE if none could happen within the timeout. */
    public int run(long timeout, boolean interruptible) throws InterruptedException {
        SchedulerHook.beforeStep("select", null);
        if (interruptible) {
            WaitState.checkInterrupt();
        }
        int chosen = sweep(timeout, true);
        if (chosen == NONE) {
            chosen = timeout == 0 ? sweepUntilCertain() : block(timeout);
        }
        conclude(chosen);
        return chosen;
    }

    /** A value, SENT or CLOSED. It is handed over once, so that a prepared select does not keep it. */
    public Object takeResult() {
        Object taken = result;
        result = Status.NOT_READY;
        return taken;
    }

    private void conclude(int chosen) {
        AbstractChannel<?> channel = chosen == NONE ? null : channel(chosen);
        SchedulerHook hook = SchedulerHook.current();
        if (hook != null) {
            hook.chose(channel, channel != null && isSend(chosen));
        }
        if (channel == null) {
            CooperativeYield.afterOperation();
        } else {
            result = isSend(chosen) ? channel.afterSend(takeResult()) : channel.afterReceive(takeResult());
        }
    }

    /** Keeps what an attempt gave, if it did anything. */
    boolean happened(Object attempt) {
        if (attempt == Status.NOT_READY) {
            return false;
        }
        result = attempt;
        return true;
    }

    // Sweeping.

    /** Tries the cases until one happens. Once time has passed it leaves timers to the wait, which knows their order. */
    private int sweep(long timeout, boolean withTimers) {
        return prioritized ? new PrioritySweep(this).run(timeout) : sweepAtRandom(timeout, withTimers);
    }

    /** Shuffles only as far as it gets: every ready case is as likely as any to come first. */
    private int sweepAtRandom(long timeout, boolean withTimers) {
        long random = 0;
        for (int place = 0; place < cases.length; place++) {
            int left = cases.length - place;
            if (left > 1) {
                if (place % Shuffle.PICKS_PER_DRAW == 0 || wideOrder != null) {
                    random = SchedulerHook.currentRandom().nextLong();
                }
                swap(place, place + Shuffle.below(left, random));
                random = Shuffle.rest(left, random);
            }
            int index = caseAt(place);
            AbstractChannel<?> channel = channel(index);
            if (channel != null
                    && (withTimers || !channel.isTimer())
                    && happened(channel.attemptBeforeWaiting(request(index), timeout))) {
                return index;
            }
        }
        return NONE;
    }

    private int caseAt(int place) {
        return wideOrder == null ? Shuffle.at(packedOrder, place) : wideOrder[place];
    }

    private void swap(int place, int other) {
        if (wideOrder == null) {
            packedOrder = Shuffle.swap(packedOrder, place, other);
        } else {
            Shuffle.swap(wideOrder, place, other);
        }
    }

    /**
     * For Go's {@code default}. One sweep can miss a value that moves to a channel which it has passed. But if no version
     * changes around a sweep that finds nothing, then nothing was ready at the instant when that sweep ended.
     */
    private int sweepUntilCertain() {
        if (channelCount() <= 1) {
            return NONE;
        }
        keepVersions();
        long before = versions(cases.length);
        while (true) {
            int chosen = sweep(0, true);
            if (chosen != NONE) {
                return chosen;
            }
            long after = versions(cases.length);
            if (after == before) {
                return NONE;
            }
            before = after;
        }
    }

    private int channelCount() {
        int count = 0;
        for (int i = 0; i < cases.length; i++) {
            count += channel(i) == null ? 0 : 1;
        }
        return count;
    }

    void keepVersions() {
        for (int i = 0; i < cases.length; i++) {
            AbstractChannel<?> channel = channel(i);
            if (channel != null) {
                channel.keepVersions();
            }
        }
    }

    /** Versions never fall, so their sum changes if any of them does. */
    long versions(int upTo) {
        long sum = 0;
        for (int i = 0; i < upTo; i++) {
            sum += version(i);
        }
        return sum;
    }

    long version(int index) {
        AbstractChannel<?> channel = channel(index);
        return channel == null ? 0 : channel.version(isSend(index));
    }

    // Waiting.

    /** Waits for a case to happen, or returns NONE when the time is up. */
    private int block(long timeout) throws InterruptedException {
        long deadline = Deadlines.after(timeout);
        try {
            waitingChanged(1);
            int chosen = cases.length <= MAX_CASES_TO_SPIN ? spin(deadline) : NONE;
            if (chosen != NONE) {
                return earliestOf(chosen, deadline);
            }
            do {
                WaitNode winner = newWait(deadline).await();
                if (winner != null) {
                    result = winner.result();
                    return earliestOf(winner.index, deadline);
                }
            } while (Deadlines.remaining(deadline) > 0);
            return NONE;
        } finally {
            waitingChanged(-1);
        }
    }

    private void waitingChanged(int change) {
        for (int i = 0; i < cases.length; i++) {
            AbstractChannel<?> channel = channel(i);
            if (channel != null) {
                channel.waitingChanged(isSend(i), change);
            }
        }
    }

    /** Spins on one case, whose channel also remembers what spinning is worth. */
    private int spin(long deadline) {
        spinningOn = caseToSpinOn(deadline);
        AbstractChannel<?> channel = spinningOn == NONE ? null : channel(spinningOn);
        AdaptiveSpin spin = channel == null ? null : AdaptiveSpin.begin(channel);
        if (channel == null || spin == null) {
            return NONE;
        }
        if (prioritized) {
            // It must not act on one case without a look at the earlier ones, so it only watches.
            spinningOn = NONE;
            while (spin.pause()) {
                if (anyLooksReady()) {
                    spin.paidOff(0, 0);
                    return hasTimer() ? NONE : sweep(AbstractChannel.UNLESS_STALLED, false);
                }
            }
            return NONE;
        }
        Object outcome = channel.spin(request(spinningOn), spin, this);
        if (outcome == Status.NEEDS_LOCK) {
            return sweep(AbstractChannel.UNLESS_STALLED, false);
        }
        return happened(outcome) ? spinningOn : NONE;
    }

    /** The first, in the sweep's order, where a partner may come and would not serve others first. */
    private int caseToSpinOn(long deadline) {
        for (int place = 0; place < cases.length; place++) {
            int index = caseAt(place);
            AbstractChannel<?> channel = channel(index);
            if (channel == null || !channel.hasPartners()) {
                continue;
            }
            if (channel.hasQueue(isSend(index)) && !hasTimer()) {
                channel.avoidConvoy(isSend(index), deadline);
            }
            if (!channel.hasQueue(isSend(index))) {
                return index;
            }
        }
        return NONE;
    }

    /** Whether any case but the one that this spins on looks ready. */
    @Override
    public boolean anyLooksReady() {
        for (int i = 0; i < cases.length; i++) {
            AbstractChannel<?> channel = channel(i);
            // By channel, since a select that both sends and receives on one would see itself in the exchange slot.
            if (channel != null
                    && (spinningOn == NONE || !channel.equals(channel(spinningOn)))
                    && channel.looksReady(isSend(i))) {
                return true;
            }
        }
        return false;
    }

    private boolean hasTimer() {
        for (int i = 0; i < cases.length; i++) {
            AbstractChannel<?> channel = channel(i);
            if (channel != null && channel.isTimer()) {
                return true;
            }
        }
        return false;
    }

    private WaitState newWait(long deadline) {
        var wait = new WaitState(deadline);
        for (int place = cases.length - 1; place >= 0; place--) {
            int index = caseAt(place);
            AbstractChannel<?> channel = channel(index);
            if (channel != null) {
                wait.add(channel, isSend(index), request(index), index);
            }
        }
        return wait;
    }

    /** A context's deadline has no claim over a timer or timeout that was due before it. Its close moved no value. */
    private int earliestOf(int chosen, long deadline) {
        long expiredAt =
                result == Status.CLOSED ? requireNonNull(channel(chosen)).expiredAt() : Nanos.NEVER;
        if (expiredAt == Nanos.NEVER) {
            return chosen;
        }
        int earliest = deadline < expiredAt ? NONE : chosen;
        long at = Math.min(deadline, expiredAt);
        for (int i = 0; i < cases.length; i++) {
            AbstractChannel<?> channel = channel(i);
            if (channel != null && channel.dueAt() < at) {
                earliest = i;
                at = channel.dueAt();
            }
        }
        if (earliest == NONE || earliest == chosen) {
            return earliest;
        }
        return happened(requireNonNull(channel(earliest)).attempt(request(earliest), 0)) ? earliest : chosen;
    }
}
