package dev.chan.task;

import static java.util.Objects.requireNonNull;

import dev.chan.internal.park.WaitState;
import org.jspecify.annotations.Nullable;

/** One call of {@link WaitGroup#call}: run the body, wait for the tasks, and say how it went. */
final class Scope {
    private Scope() {}

    static <R extends @Nullable Object> R call(Context parent, int limit, WaitGroup.ValueBody<R> body)
            throws InterruptedException {
        requireNonNull(parent, "parent");
        requireNonNull(body, "body");
        Places.checkLimit(limit);
        WaitState.checkInterrupt();
        try (Context context = parent.withCancel()) {
            var group = new Group(limit, parent, context);
            group.throwIfCancelled();
            Host host = Host.enter(context);
            R result = null;
            Throwable thrown = null;
            try {
                group.stopWith(host::interrupt);
                result = body.call(new WaitGroup(group));
            } catch (Throwable t) {
                thrown = t;
            }
            boolean interruptedByGroup = host.leave();
            InterruptedException fromOutside = null;
            if (thrown != null && !interruptedByGroup && Interruptions.isInterruption(thrown)) {
                fromOutside = asInterrupt(thrown);
                context.cancel();
            } else if (thrown != null) {
                group.bodyFailed(thrown);
            }
            finish(group, context, fromOutside);
            // A body that cancels the group's own context and returns has its answer, and wants the rest stopped.
            if (thrown != null || !host.stoppedItself() || parent.node().cause() != null) {
                group.throwIfCancelled();
            }
            return asResult(result);
        }
    }

    /** Waits for the tasks, whatever happens, and throws an interrupt or a failure. */
    private static void finish(Group group, Context context, @Nullable InterruptedException earlier)
            throws InterruptedException {
        InterruptedException interrupt = earlier;
        Roster roster = group.team.roster;
        try {
            roster.await();
        } catch (InterruptedException e) {
            interrupt = interrupt == null ? e : interrupt;
            context.cancel();
        }
        roster.seal();
        Interruptions.waitThrough(roster::await);
        TaskFailedException failure = group.team.failures.takeAll(true);
        if (interrupt != null) {
            if (failure != null) {
                interrupt.addSuppressed(failure);
            }
            throw interrupt;
        }
        if (failure != null) {
            throw failure;
        }
    }

    private static InterruptedException asInterrupt(Throwable thrown) {
        if (thrown instanceof InterruptedException interrupt) {
            return interrupt;
        }
        Thread.interrupted();
        var interrupt = new InterruptedException();
        interrupt.initCause(thrown);
        return interrupt;
    }

    @SuppressWarnings("NullAway") // Nothing was thrown, so this is what the body returned.
    static <R extends @Nullable Object> R asResult(@Nullable R result) {
        return result;
    }
}
