package dev.chan;

import static java.util.Objects.requireNonNull;

import dev.chan.internal.park.AdaptiveSpin;
import dev.chan.internal.park.CooperativeYield;
import dev.chan.internal.park.Deadlines;
import dev.chan.internal.park.SchedulerHook;
import dev.chan.internal.park.Status;
import dev.chan.internal.park.WaitNode;
import dev.chan.internal.park.WaitState;
import dev.chan.internal.park.Waitable;
import dev.chan.internal.time.Nanos;
import org.jspecify.annotations.Nullable;

/**
 * How a select runs, for cases and for arms alike: try each; linger; failing that, wait for all at once. It belongs to one
 * thread, and holds one channel's lock at a time.
 */
final class Selection {
    /** In place of an index: nothing happened. */
    static final int NONE = -1;

    // A sweep of more cases takes as long as parking does.
    private static final int MAX_CASES_TO_LINGER = 32;

    // Each a Case or an Arm, and only read. Those that have no channel are never ready.
    private final Object[] cases;
    private final boolean prioritized;

    // The order of the last sweep, if there are too many cases for Shuffle to pack.
    private int @Nullable [] order;

    // What the operation of the chosen case gave, on its way to the caller.
    private Object result = Status.NOT_READY;

    Selection(Object[] cases, boolean prioritized) {
        this.cases = cases;
        this.prioritized = prioritized;
    }

    @Nullable
    Channel<?> channel(int index) {
        Object each = cases[index];
        if (each instanceof Case<?> plain) {
            return plain.channel;
        }
        if (each instanceof Sending sending) {
            return sending.channel();
        }
        return each instanceof RecvView<?> view ? view.channel() : (Channel<?>) each;
    }

    Object request(int index) {
        Object each = cases[index];
        return each instanceof Case<?> plain ? plain.request : each instanceof Sending send ? send.value() : Take.BARE;
    }

    boolean isSend(int index) {
        return Take.isSend(request(index));
    }

    int size() {
        return cases.length;
    }

    /** Does one of the operations and returns its index, or NONE if none could happen within the timeout. */
    int run(long timeout, boolean interruptible) throws InterruptedException {
        SchedulerHook seat = SchedulerHook.current();
        if (seat != null) {
            SchedulerHook.beforeStep("select", null);
        }
        if (interruptible) {
            WaitState.checkInterrupt();
        }
        int chosen = sweep(timeout, true);
        if (chosen == NONE) {
            chosen = timeout == 0 ? sweepUntilCertain() : block(timeout);
        }
        if (seat != null) {
            seat.chose(chosen == NONE ? null : channel(chosen), chosen != NONE && isSend(chosen));
        }
        conclude(chosen);
        return chosen;
    }

    /** A value, SENT or CLOSED. It is handed over once, so that a prepared select does not keep it. */
    Object takeResult() {
        Object taken = result;
        result = Status.NOT_READY;
        return taken;
    }

    private void conclude(int chosen) {
        if (chosen == NONE) {
            CooperativeYield.afterOne();
            return;
        }
        Channel<?> channel = requireNonNull(channel(chosen));
        Object outcome = takeResult();
        result = isSend(chosen) ? channel.afterSend(outcome) : channel.afterReceive(outcome);
    }

    // Trying each case.

    /** Tries the cases until one happens. Once time has passed it leaves timers to the wait, which knows their order. */
    private int sweep(long timeout, boolean withTimers) {
        return prioritized ? new Priority(this).sweep(timeout) : sweepAtRandom(timeout, withTimers);
    }

    /** A Fisher-Yates shuffle, taken only as far as needed: every ready case is as likely as any to come first. */
    private int sweepAtRandom(long timeout, boolean withTimers) {
        int count = cases.length;
        int[] spread = count > Shuffle.MAX_PACKED ? spreadOrder() : null;
        long packed = Shuffle.IN_ORDER;
        long dice = 0;
        for (int i = 0; i < count; i++) {
            dice = i % Shuffle.PICKS_PER_THROW == 0 || spread != null
                    ? SchedulerHook.currentRandom().nextLong()
                    : dice;
            int pick = i + Shuffle.below(count - i, dice);
            dice = Shuffle.rest(count - i, dice);
            int next;
            if (spread == null) {
                next = Shuffle.at(packed, pick);
                packed = Shuffle.with(packed, pick, Shuffle.at(packed, i));
            } else {
                next = Shuffle.swap(spread, i, pick);
            }
            Channel<?> channel = channel(next);
            if (channel != null
                    && (withTimers || !(channel instanceof TimerChannel))
                    && happened(channel.attempt(request(next), timeout))) {
                return next;
            }
        }
        return NONE;
    }

    private int[] spreadOrder() {
        if (order == null) {
            order = new int[cases.length];
            for (int i = 0; i < order.length; i++) {
                order[i] = i;
            }
        }
        return order;
    }

    /**
     * One sweep can miss a value that moves behind it. But if no version changes around a sweep that finds nothing, then
     * nothing was ready at the instant when that sweep ended.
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
            Channel<?> channel = channel(i);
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
        Channel<?> channel = channel(index);
        return channel == null ? 0 : channel.version(isSend(index));
    }

    boolean happened(Object attempt) {
        if (attempt == Status.NOT_READY) {
            return false;
        }
        result = attempt;
        return true;
    }

    // Waiting.

    /** Waits for a case to happen, or returns NONE when the time is up. */
    private int block(long timeout) throws InterruptedException {
        long deadline = Deadlines.after(timeout);
        try {
            waitingChanged(1);
            int chosen = linger(deadline);
            if (chosen == NONE) {
                chosen = waitInLines(deadline);
            }
            return chosen != NONE && result == Status.CLOSED ? earliestOf(chosen, deadline) : chosen;
        } finally {
            waitingChanged(-1);
        }
    }

    private void waitingChanged(int change) {
        for (int i = 0; i < cases.length; i++) {
            Channel<?> channel = channel(i);
            if (channel != null) {
                channel.waitingChanged(isSend(i), change);
            }
        }
    }

    /** Lingers on the channel where a partner is likeliest, which also remembers what lingering is worth. */
    private int linger(long deadline) {
        int lead = cases.length <= MAX_CASES_TO_LINGER ? lead() : NONE;
        Channel<?> channel = lead == NONE ? null : channel(lead);
        if (channel == null) {
            return NONE;
        }
        if (channel.hasLine(isSend(lead)) && !hasTimer()) {
            channel.keepOutOfConvoy(isSend(lead), deadline);
        }
        AdaptiveSpin patience = channel.forNextWait();
        if (patience == null) {
            return NONE;
        }
        if (prioritized) {
            lingerWithoutActing(patience);
        } else if (happened(channel.linger(request(lead), patience, this))) {
            return lead;
        }
        return prioritized && hasTimer() ? NONE : sweep(Waitable.UNLESS_STALLED, false);
    }

    private void lingerWithoutActing(AdaptiveSpin patience) {
        int round = patience.linger(AdaptiveSpin.START);
        while (round != AdaptiveSpin.OVER && !looksReadyBeside(null)) {
            round = patience.linger(round);
        }
        patience.paidOff(round, 0, 0);
    }

    private int lead() {
        int lead = NONE;
        for (int i = 0; i < cases.length; i++) {
            Channel<?> channel = channel(i);
            if (channel == null || channel instanceof TimerChannel || channel instanceof NeverChannel) {
                continue;
            }
            if (isSend(i) || channel.hasCarried()) {
                return i;
            }
            lead = lead == NONE ? i : lead;
        }
        return lead;
    }

    private boolean hasTimer() {
        for (int i = 0; i < cases.length; i++) {
            if (channel(i) instanceof TimerChannel) {
                return true;
            }
        }
        return false;
    }

    /** Whether a case on any channel but the given one is worth a try. */
    boolean looksReadyBeside(@Nullable Engine lead) {
        for (int i = 0; i < cases.length; i++) {
            Channel<?> channel = channel(i);
            if (channel != null && channel != lead && channel.looksReady(isSend(i))) {
                return true;
            }
        }
        return false;
    }

    private int waitInLines(long deadline) throws InterruptedException {
        do {
            var wait = new WaitState(deadline);
            // From a random case on, since whichever is found ready first on the way is taken.
            int start = prioritized || cases.length == 0
                    ? 0
                    : Shuffle.below(cases.length, SchedulerHook.currentRandom().nextLong());
            for (int i = 0; i < cases.length; i++) {
                int index = start + i < cases.length ? start + i : start + i - cases.length;
                Channel<?> channel = channel(index);
                if (channel != null) {
                    wait.add(channel, isSend(index), request(index), index);
                }
            }
            WaitNode winner = wait.run();
            if (winner != null) {
                result = winner.result();
                return winner.index;
            }
        } while (Deadlines.remaining(deadline) > 0);
        return NONE;
    }

    /** A context's deadline has no claim over a timer or timeout that was due before it. Its close moved no value. */
    private int earliestOf(int closed, long deadline) {
        long expiredAt = requireNonNull(channel(closed)).expiredAt();
        if (expiredAt == Nanos.NEVER) {
            return closed;
        }
        int earliest = deadline < expiredAt ? NONE : closed;
        long at = Math.min(deadline, expiredAt);
        for (int i = 0; i < cases.length; i++) {
            if (channel(i) instanceof TimerChannel timer && timer.alarm() < at) {
                earliest = i;
                at = timer.alarm();
            }
        }
        if (earliest == NONE || earliest == closed) {
            return earliest;
        }
        return happened(requireNonNull(channel(earliest)).attempt(request(earliest), 0)) ? earliest : closed;
    }
}
