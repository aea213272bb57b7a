package dev.chan;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * How a select runs: try each case; failing that, enlist with each, await, and withdraw. It belongs to one thread.
 *
 * <p>It holds one channel's lock at a time. All its waiters share one {@link Wait}, so only one of them can be completed;
 * and before it acts on a channel itself, it cancels that wait.
 */
final class Selection<R extends @Nullable Object> {
    // A sweep of more cases takes as long as parking does.
    private static final int MAX_CASES_TO_LINGER = 32;

    // The enabled sends and receives are the first `count`. Unless they are prioritized, each sweep shuffles them.
    private final ChannelCase<? extends R>[] cases;
    private final int count;
    private final boolean prioritized;
    private final @Nullable Fallback<? extends R> fallback;

    // The first case's channel remembers for the select what lingering is worth.
    private final @Nullable Patience patience;

    // What the operation of the chosen case gave, on its way to the handler.
    private Object result = Signal.NOT_READY;

    @SuppressWarnings("unchecked") // The array gets only cases of the right type.
    Selection(Case<? extends R>[] all, boolean prioritized) {
        var enabled = (ChannelCase<? extends R>[]) new ChannelCase<?>[all.length];
        int found = 0;
        int defaults = 0;
        Fallback<? extends R> earliest = null;
        for (Case<? extends R> each : all) {
            if (requireNonNull(each, "a select case cannot be null") instanceof ChannelCase<? extends R> operation) {
                enabled[found++] = operation;
            } else if (each instanceof Fallback<? extends R> candidate) {
                defaults += candidate.isDefault ? 1 : 0;
                earliest = earliest == null || candidate.comesBefore(earliest) ? candidate : earliest;
            }
        }
        if (defaults > 1) {
            throw new IllegalArgumentException("a select can have one otherwise case, got " + defaults);
        }
        this.cases = enabled;
        this.count = found;
        this.prioritized = prioritized;
        this.fallback = earliest;
        this.patience = found > 0 && found <= MAX_CASES_TO_LINGER ? enabled[0].channel : null;
    }

    @SuppressWarnings("unchecked") // The list holds only cases of the right type.
    static <R extends @Nullable Object> Selection<R> of(List<? extends Case<? extends R>> cases, boolean prioritized) {
        return new Selection<R>((Case<? extends R>[]) cases.toArray(new Case<?>[0]), prioritized);
    }

    R run() throws InterruptedException {
        Wait.checkInterrupt();
        return runEvenIfInterrupted();
    }

    R runEvenIfInterrupted() throws InterruptedException {
        ChannelCase<? extends R> chosen = sweep();
        if (chosen == null) {
            long timeout = fallback == null ? Nanos.FOREVER : fallback.timeout;
            chosen = timeout == 0 ? sweepUntilCertain() : block(timeout);
        }
        if (chosen == null) {
            return requireNonNull(fallback).then.get();
        }
        Object outcome = result;
        result = Signal.NOT_READY;
        return chosen.finish(outcome);
    }

    /** Tries the cases until one happens, without waiting. */
    private @Nullable ChannelCase<? extends R> sweep() {
        return prioritized ? sweepInOrder() : sweepAtRandom();
    }

    /** A Fisher-Yates shuffle, taken only as far as needed: every ready case is as likely as any to come first. */
    private @Nullable ChannelCase<? extends R> sweepAtRandom() {
        ThreadLocalRandom random = ThreadLocalRandom.current();
        for (int i = 0; i < count; i++) {
            int pick = i + random.nextInt(count - i);
            ChannelCase<? extends R> next = cases[pick];
            cases[pick] = cases[i];
            cases[i] = next;
            if (happened(next.channel.attempt(next.value))) {
                return next;
            }
        }
        return null;
    }

    /** A later case may happen only if, while its channel is held still, the earlier ones are as they were when tried. */
    private @Nullable ChannelCase<? extends R> sweepInOrder() {
        if (count == 0) {
            return null;
        }
        while (true) {
            long before = version(0);
            if (happened(cases[0].channel.attempt(cases[0].value))) {
                return cases[0];
            }
            int i = 1;
            for (; i < count; i++) {
                ChannelCase<? extends R> next = cases[i];
                long version = version(i);
                next.channel.lock();
                try {
                    if (next.channel.isReadyLocked(next.isSend(), null)) {
                        if (versions(i) != before) {
                            break;
                        }
                        if (happened(next.channel.attemptLocked(next.value))) {
                            return next;
                        }
                    }
                } finally {
                    next.channel.unlock();
                }
                before += version;
            }
            if (i == count) {
                return null;
            }
        }
    }

    /**
     * One sweep can miss a value that moves behind it. But if no version changes around a sweep that finds nothing, then
     * nothing was ready at the instant when that sweep ended.
     */
    private @Nullable ChannelCase<? extends R> sweepUntilCertain() {
        if (count <= 1) {
            return null;
        }
        long before = versions(count);
        while (true) {
            ChannelCase<? extends R> chosen = sweep();
            if (chosen != null) {
                return chosen;
            }
            long after = versions(count);
            if (after == before) {
                return null;
            }
            before = after;
        }
    }

    /** Versions never fall, so their sum changes if any of them does. */
    private long versions(int upTo) {
        long sum = 0;
        for (int i = 0; i < upTo; i++) {
            sum += version(i);
        }
        return sum;
    }

    private long version(int index) {
        return cases[index].channel.version(cases[index].isSend());
    }

    /** Waits for a case to happen, or returns null when the time is up. */
    private @Nullable ChannelCase<? extends R> block(long timeout) throws InterruptedException {
        long deadline = Nanos.deadline(timeout);
        ChannelCase<? extends R> early = sweepLingering();
        if (early != null) {
            return early;
        }
        while (true) {
            var wait = new Wait(deadline);
            ChannelCase<? extends R> chosen = enlistAll(wait);
            Waiter winner = wait.await();
            if (winner != null) {
                result = winner.item;
                return caseOf(winner);
            }
            if (chosen != null || Nanos.until(deadline) == 0) {
                return chosen;
            }
            // A partner gave up just as we reached for it.
            Wait.checkInterrupt();
        }
    }

    /** Sweeps again for as long as that is worth it. */
    private @Nullable ChannelCase<? extends R> sweepLingering() {
        if (patience == null || !patience.mayLinger()) {
            return null;
        }
        for (int round = patience.linger(Patience.START); round != Patience.OVER; round = patience.linger(round)) {
            ChannelCase<? extends R> chosen = sweep();
            if (chosen != null) {
                patience.paidOff(round, chosen.channel.backlog(chosen.isSend()), chosen.channel.cap());
                return chosen;
            }
        }
        return null;
    }

    /**
     * Gets in line for each case, looking at it once more under the same lock. If one is ready after all, this cancels
     * the wait and tries that case, which it returns if it happened.
     */
    private @Nullable ChannelCase<? extends R> enlistAll(Wait wait) {
        for (int i = 0; i < count && wait.isUndecided(); i++) {
            ChannelCase<? extends R> next = cases[i];
            next.channel.lock();
            try {
                if (next.channel.isReadyLocked(next.isSend(), wait)) {
                    return wait.tryCancel() && happened(next.channel.attemptLocked(next.value)) ? next : null;
                }
                wait.enlist(next.channel, next.value);
            } finally {
                next.channel.unlock();
            }
        }
        return null;
    }

    /** Waiters were enlisted in the order of the cases, so a waiter's index is the number of its elder siblings. */
    private ChannelCase<? extends R> caseOf(Waiter winner) {
        int index = 0;
        for (Waiter elder = winner.sibling; elder != null; elder = elder.sibling) {
            index++;
        }
        return cases[index];
    }

    private boolean happened(Object attempt) {
        if (attempt == Signal.NOT_READY) {
            return false;
        }
        result = attempt;
        return true;
    }
}
