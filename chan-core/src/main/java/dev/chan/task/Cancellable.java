package dev.chan.task;

import static java.util.Objects.requireNonNull;

import dev.chan.Chan;
import dev.chan.internal.channel.Extras;
import dev.chan.internal.channel.View;
import dev.chan.internal.park.SchedulerHook;
import dev.chan.internal.park.Waitable;
import dev.chan.internal.time.Alarm;
import dev.chan.internal.time.Clock;
import dev.chan.internal.time.Nanos;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** One context's place in the tree of cancellation. If it has a deadline of its own, it is also the alarm for that. */
final class Cancellable extends Alarm {
    private final @Nullable Cancellable parent;

    // Its own or an ancestor's.
    private final boolean hasDeadline;

    // What the user asked for, as a Duration or an Instant, and the clock that keeps it. Null with no deadline.
    private final @Nullable Object limit;
    private final @Nullable Clock clock;

    // Set once, under this, and before the signal is closed.
    private volatile @Nullable Throwable cause;
    private long expiredAt = Nanos.NEVER;

    // Made under this when first asked for, and never sent on. If it is there, its closing is the one instant at which
    // the context counts as cancelled.
    private volatile @Nullable Chan<Void> signal;

    // Guarded by this. A child stays until it and all beneath it are cancelled.
    private @Nullable Cancellable firstChild;

    // Guarded by the parent.
    private @Nullable Cancellable previousSibling;
    private @Nullable Cancellable nextSibling;

    private Cancellable(@Nullable Cancellable parent, long deadline, @Nullable Object limit, @Nullable Clock clock) {
        super(deadline);
        this.parent = parent;
        this.limit = limit;
        this.clock = clock;
        this.hasDeadline = limit != null || (parent != null && parent.hasDeadline);
    }

    static Cancellable root() {
        return new Cancellable(null, Nanos.NEVER, null, null);
    }

    Cancellable child() {
        return adopt(new Cancellable(this, Nanos.NEVER, null, null));
    }

    Cancellable child(Duration timeout, Object limit, Clock clock) {
        long nanos = Nanos.of(timeout);
        Cancellable child = adopt(new Cancellable(this, Nanos.after(clock.now(), nanos), limit, clock));
        if (nanos == 0) {
            child.fire();
        } else if (child.deadline() != Nanos.NEVER) {
            clock.set(child);
            // Set, then look: whoever cancels writes the cause before it cancels the alarm.
            if (child.cause != null) {
                clock.cancel(child);
            }
        }
        return child;
    }

    private Cancellable adopt(Cancellable child) {
        Throwable inherited;
        synchronized (this) {
            inherited = cause;
            if (inherited == null) {
                child.nextSibling = firstChild;
                if (firstChild != null) {
                    firstChild.previousSibling = child;
                }
                firstChild = child;
                return child;
            }
        }
        // Whoever set the cause may not have got this far, and a child must not be done before its parent.
        closeSignal();
        child.cancel(inherited, expiredAt);
        return child;
    }

    @Override
    public void fire() {
        String what = limit instanceof Instant ? "deadline of " : "timeout of ";
        cancel(new TimeoutException("the context's " + what + limit + " has passed"), deadline());
    }

    @Override
    public void abandon() {
        cancel(new IllegalStateException("the simulation that kept this context's deadline has ended"), Nanos.NEVER);
    }

    /** Cancels this and all beneath it before returning. */
    void cancel(Throwable reason, long deadline) {
        // A list, not recursion: a chain of contexts may be deeper than the stack.
        List<Cancellable> tree = cancelAlone(reason, deadline, null);
        if (tree != null) {
            for (int i = 0; i < tree.size(); i++) {
                Cancellable above = requireNonNull(tree.get(i).parent);
                tree.get(i).cancelAlone(requireNonNull(above.cause), above.expiredAt, tree);
            }
            // Leaves first, so that a second canceller still finds whatever the first has yet to reach.
            tree.reversed().forEach(Cancellable::leaveParent);
        }
        leaveParent();
    }

    /** Cancels this alone, and adds its children to those still to do. Null stands for none. */
    private @Nullable List<Cancellable> cancelAlone(Throwable reason, long deadline, @Nullable List<Cancellable> toDo) {
        List<Cancellable> all = toDo;
        synchronized (this) {
            if (cause == null) {
                expiredAt = deadline;
                cause = reason;
            }
            for (Cancellable child = firstChild; child != null; child = child.nextSibling) {
                all = all == null ? new ArrayList<>() : all;
                all.add(child);
            }
        }
        closeSignal();
        if (clock != null) {
            clock.cancel(this);
        }
        return all;
    }

    private void closeSignal() {
        Chan<Void> made = signal;
        if (made != null) {
            Extras.of(made).setExpiredAt(expiredAt);
            made.close();
        }
    }

    private void leaveParent() {
        if (parent == null) {
            return;
        }
        synchronized (parent) {
            if (previousSibling != null) {
                previousSibling.nextSibling = nextSibling;
            } else if (parent.firstChild == this) {
                parent.firstChild = nextSibling;
            }
            if (nextSibling != null) {
                nextSibling.previousSibling = previousSibling;
            }
            previousSibling = null;
            nextSibling = null;
        }
    }

    /** Null exactly as long as the signal is open. */
    @Nullable
    Throwable cause() {
        // The cause first: a signal that is made after it was set is closed before anyone sees it.
        Throwable set = cause;
        Chan<Void> made = signal;
        return set == null || made == null || ((Waitable) View.unwrap(made)).hasClosed() ? set : null;
    }

    Chan<Void> signal() {
        Chan<Void> made = signal;
        return made != null ? made : makeSignal();
    }

    private synchronized Chan<Void> makeSignal() {
        Chan<Void> made = signal;
        if (made == null) {
            Chan<Void> fresh = Chan.unbuffered();
            Extras.of(fresh).setKind("context");
            if (parent != null) {
                Extras.of(fresh).setOtherWaker(this::mayEndByItself);
            }
            if (cause != null) {
                Extras.of(fresh).setExpiredAt(expiredAt);
                SchedulerHook.asOneStep(fresh::close);
            }
            made = fresh;
            signal = made;
        }
        return made;
    }

    /** Whether it may be cancelled although all the threads that a deadlock detector knows are stuck. */
    boolean mayEndByItself() {
        for (Cancellable each = this; each != null && !hasDeadline; each = each.parent) {
            Chan<Void> made = each.signal;
            // Only a root's signal can have another waker than this method.
            if (made != null
                    && (each.parent == null
                            ? Extras.of(made).mayWakeByItself()
                            : Extras.of(made).isFedFromOutside())) {
                return true;
            }
        }
        return hasDeadline;
    }
}
