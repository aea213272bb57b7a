package dev.chan.internal.task;

import static java.util.Objects.requireNonNull;

import dev.chan.Chan;
import dev.chan.internal.SpinLock;
import dev.chan.internal.channel.AbstractChannel;
import dev.chan.internal.channel.Extras;
import dev.chan.internal.park.SchedulerHook;
import dev.chan.internal.time.Alarm;
import dev.chan.internal.time.Clock;
import dev.chan.internal.time.Nanos;
import dev.chan.internal.time.SystemClock;
import dev.chan.task.Context;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * One context's place in the tree of cancellation. A tree has one lock, and cancelling goes in three steps:
 *
 * <ol>
 *   <li>Under the lock, mark the node and all beneath it. This is the instant at which they are cancelled: a reader that
 *       finds a mark takes the lock before it says so. So nobody acts on a cancellation that some group has yet to see.
 *   <li>Close their channels. A reader that finds a mark first closes its own, so the two always agree.
 *   <li>Run their listeners, which interrupt, and so may block. By then no context depends on them.
 * </ol>
 *
 * <p>The nodes stay linked until the end, so that a second canceller also returns with all the channels closed.
 */
public final class ContextNode {
    /** The key for which a context gives its node, as in Go. */
    public static final Context.Key<ContextNode> KEY = new Context.Key<>("node");

    private final class Deadline extends Alarm {
        // What the user asked for, as a Duration or an Instant.
        private final Object limit;
        private final Clock clock;

        Deadline(long at, Object limit, Clock clock) {
            super(at);
            this.limit = limit;
            this.clock = clock;
        }

        @Override
        public void fire() {
            String what = limit instanceof Instant ? "deadline of " : "timeout of ";
            var cause = new TimeoutException("the context's " + what + limit + " has passed");
            cancel(new Cancellation(cause, deadline()), !(clock instanceof SystemClock));
        }

        @Override
        public void abandon() {
            var cause = new IllegalStateException("the simulation that kept this context's deadline has ended");
            cancel(new Cancellation(cause), true);
        }
    }

    private final @Nullable ContextNode parent;
    private final SpinLock lock;

    // Its own or an ancestor's.
    private final boolean hasDeadline;

    // A node that only carries a value is seldom closed. So its parent links to it only while it has a child or a
    // channel, and otherwise it asks its parent.
    private final boolean linksOnDemand;

    // Set once, under the lock.
    private volatile @Nullable Cancellation mark;
    private volatile @Nullable Chan<Void> signal;

    // Taken under the lock by whoever runs it.
    private volatile @Nullable Runnable listener;

    // Set before the node is linked.
    private @Nullable Deadline deadline;

    // Guarded by the lock.
    private boolean linked;
    private boolean inherited;
    private @Nullable ContextNode firstChild;
    private @Nullable ContextNode previousSibling;
    private @Nullable ContextNode nextSibling;

    private ContextNode(@Nullable ContextNode parent, boolean ownDeadline, boolean linksOnDemand) {
        this.parent = parent;
        this.lock = parent == null ? new SpinLock() : parent.lock;
        this.hasDeadline = ownDeadline || (parent != null && parent.hasDeadline);
        this.linksOnDemand = linksOnDemand;
    }

    public static ContextNode of(Context context) {
        return context.value(KEY).orElseThrow();
    }

    public static ContextNode root() {
        return new ContextNode(null, false, false);
    }

    public ContextNode valueChild() {
        return new ContextNode(this, false, true);
    }

    public ContextNode child() {
        return new ContextNode(this, false, false).attach();
    }

    /** A child with a {@linkplain #onCancel listener}. Cancel it to let go of that. */
    public ContextNode child(Runnable onCancel) {
        ContextNode child = child();
        child.onCancel(onCancel);
        return child;
    }

    public ContextNode child(Duration timeout, Object limit, Clock clock) {
        long nanos = Nanos.of(timeout);
        var child = new ContextNode(this, true, false);
        Deadline alarm = child.new Deadline(Nanos.after(clock.now(), nanos), limit, clock);
        child.deadline = alarm;
        child.attach();
        if (nanos == 0) {
            alarm.fire();
        } else if (alarm.deadline() != Nanos.NEVER) {
            clock.set(alarm);
            // Set, then look: whoever cancels marks the node before it cancels the alarm.
            if (child.mark != null) {
                clock.cancel(alarm);
            }
        }
        return child;
    }

    /** Has the listener run once this is cancelled, here if it has been, and never on the clock's thread. */
    void onCancel(@Nullable Runnable action) {
        listener = action;
        // Set, then look: whoever cancels marks the node before it looks for a listener.
        if (action != null && mark != null) {
            runListener();
        }
    }

    private void runListener() {
        lock.lock();
        Runnable action = listener;
        listener = null;
        lock.unlock();
        if (action != null) {
            action.run();
        }
    }

    // Cancelling.

    public void cancel(Throwable cause) {
        cancel(new Cancellation(cause));
    }

    /** Cancels this and all beneath it. One that is cancelled already keeps its first cause, which is returned. */
    public Cancellation cancel(Cancellation why) {
        if (SchedulerHook.current() == null) {
            cancel(why, false);
        } else {
            SchedulerHook.asOneStep(() -> cancel(why, true));
        }
        return requireNonNull(mark);
    }

    private void cancel(Cancellation why, boolean simulated) {
        List<ContextNode> tree = markTree(why);
        if (tree.isEmpty()) {
            settle();
            return;
        }
        List<Runnable> listeners = new ArrayList<>();
        for (ContextNode node : tree) {
            node.settle();
            if (node.listener != null) {
                listeners.add(node::runListener);
            }
        }
        Interrupter.runAll(listeners, simulated);
        lock.lock();
        try {
            tree.reversed().forEach(ContextNode::unlink);
        } finally {
            lock.unlock();
        }
    }

    /** Returns this and those beneath it, parents first; or nothing for a leaf that has nobody to tell. */
    private List<ContextNode> markTree(Cancellation why) {
        lock.lock();
        try {
            if (resolve() == null) {
                mark = why;
            }
            if (firstChild == null && signal == null && listener == null) {
                unlink();
                return List.of();
            }
            // A list, not recursion: a chain of contexts may be deeper than the stack.
            List<ContextNode> tree = new ArrayList<>(List.of(this));
            for (int i = 0; i < tree.size(); i++) {
                for (ContextNode child = tree.get(i).firstChild; child != null; child = child.nextSibling) {
                    child.resolve();
                    tree.add(child);
                }
            }
            return tree;
        } finally {
            lock.unlock();
        }
    }

    /** For a marked node. */
    private void settle() {
        closeSignal(signal, requireNonNull(mark));
        if (deadline != null) {
            deadline.clock.cancel(deadline);
        }
    }

    private static void closeSignal(@Nullable Chan<Void> channel, Cancellation why) {
        if (channel != null && !AbstractChannel.of(channel).hasClosed()) {
            Extras.of(channel).setExpiredAt(why.expiredAt);
            SchedulerHook.asOneStep(channel::close);
        }
    }

    // Looking.

    /** Null exactly as long as the signal is open. */
    public @Nullable Cancellation cancellation() {
        if (nearestMark() == null) {
            return null;
        }
        lock.lock();
        Cancellation found;
        try {
            found = requireNonNull(resolve());
        } finally {
            lock.unlock();
        }
        closeSignal(signal, found);
        return found;
    }

    /** Whether it was cancelled by itself, before any ancestor was. */
    boolean wasCancelledDirectly() {
        return cancellation() != null && !inherited;
    }

    /** A channel that is never sent on, and closes when this is cancelled. */
    public Chan<Void> signal() {
        while (signal == null) {
            Chan<Void> fresh = Chan.unbuffered();
            Extras.of(fresh).setKind("context");
            if (parent != null) {
                Extras.of(fresh).setOtherWaker(this::mayEndByItself);
            }
            Cancellation seen = cancellation();
            if (seen != null) {
                closeSignal(fresh, seen);
            }
            lock.lock();
            try {
                if (signal == null && (seen != null || resolve() == null)) {
                    link();
                    signal = fresh;
                }
            } finally {
                lock.unlock();
            }
        }
        return requireNonNull(signal);
    }

    /** Whether it may be cancelled although all the threads that a deadlock detector knows are stuck. */
    public boolean mayEndByItself() {
        for (ContextNode each = this; each != null && !hasDeadline; each = each.parent) {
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

    /** Its own mark or, if it may be unlinked, that of the nearest ancestor which has one. */
    private @Nullable Cancellation nearestMark() {
        ContextNode node = this;
        while (node.mark == null && node.linksOnDemand) {
            node = requireNonNull(node.parent);
        }
        return node.mark;
    }

    // Under the lock.

    private ContextNode attach() {
        lock.lock();
        try {
            resolve();
            link();
        } finally {
            lock.unlock();
        }
        return this;
    }

    /** Takes over the mark of a cancelled ancestor, unless it has one, and returns its own. */
    private @Nullable Cancellation resolve() {
        Cancellation above = mark == null && parent != null ? parent.nearestMark() : null;
        if (above != null) {
            inherited = true;
            mark = above;
        }
        return mark;
    }

    private void link() {
        for (ContextNode node = this; node.parent != null && !node.linked && mark == null; node = node.parent) {
            node.linked = true;
            node.nextSibling = node.parent.firstChild;
            if (node.nextSibling != null) {
                node.nextSibling.previousSibling = node;
            }
            node.parent.firstChild = node;
        }
    }

    private void unlink() {
        ContextNode node = this;
        while (node.linked) {
            ContextNode above = requireNonNull(node.parent);
            if (node.previousSibling == null) {
                above.firstChild = node.nextSibling;
            } else {
                node.previousSibling.nextSibling = node.nextSibling;
            }
            if (node.nextSibling != null) {
                node.nextSibling.previousSibling = node.previousSibling;
            }
            node.linked = false;
            node.previousSibling = null;
            node.nextSibling = null;
            if (above.linksOnDemand && above.firstChild == null && above.signal == null) {
                node = above;
            }
        }
    }
}
