package dev.chan.internal.task;

import dev.chan.internal.SpinLock;
import dev.chan.internal.park.SchedulerHook;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Who has asked one thread to stop. Java has a single interrupt flag, so the requests are counted here, as Python's
 * {@code Task.cancelling} does. The thread may be asked once as a goroutine, and once for each group whose body it is in.
 *
 * <p>A request takes effect when it is counted, which is before its interrupt is sent. A body remembers the count that it
 * began with. If the count has not risen since, an interrupt is from outside the library. If it is still higher once the
 * body has taken back its own request, the interrupt belongs to the code around it, and is left in the flag.
 *
 * <p>An interrupt may block, so it is sent without the lock, and a body begins and ends only while none is under way.
 */
public final class StopState {
    /** For a thread that is no goroutine, while it is in a body. */
    private static final ThreadLocal<@Nullable StopState> OF_PLAIN_THREAD = new ThreadLocal<>();

    public interface Blocking {
        void run() throws InterruptedException;
    }

    private final SpinLock lock = new SpinLock();
    private final Thread thread;
    private final Supplier<@Nullable SchedulerHook> hook;
    private final boolean plain;

    // All are guarded by the lock.
    private @Nullable Body innermost;
    private int requests;
    private int underWay;
    private @Nullable Cancellation goroutineAskedFor;

    // Whether the thread has an interrupt that it has put aside to finish a wait.
    private volatile boolean putAside;

    StopState(Thread thread, Supplier<@Nullable SchedulerHook> hook, boolean plain) {
        this.thread = thread;
        this.hook = hook;
        this.plain = plain;
    }

    /** For a body that the calling thread, which may be the given goroutine, is about to run. */
    static Body enter(@Nullable Goroutine self, ContextNode context) {
        StopState state = self != null ? self.stopState() : OF_PLAIN_THREAD.get();
        if (state == null) {
            SchedulerHook own = SchedulerHook.current();
            state = new StopState(Thread.currentThread(), () -> own, true);
            OF_PLAIN_THREAD.set(state);
        }
        state.lockWithNoneUnderWay();
        try {
            Body body = state.new Body(context);
            state.innermost = body;
            return body;
        } finally {
            state.lock.unlock();
        }
    }

    /** Waits to the end whatever interrupts come, and keeps them in the flag. */
    public static void waitThrough(Blocking wait) {
        try {
            wait.run();
        } catch (InterruptedException e) {
            finishInterrupted(wait);
        }
    }

    /** As {@link #waitThrough}, for a thread that has caught an interrupt already. */
    static void finishInterrupted(Blocking wait) {
        Goroutine self = CurrentTask.goroutine();
        StopState state = self != null ? self.stopState() : OF_PLAIN_THREAD.get();
        setPutAside(state, true);
        try {
            while (true) {
                try {
                    wait.run();
                    return;
                } catch (InterruptedException another) {
                    // It merges with the first.
                }
            }
        } finally {
            Thread.currentThread().interrupt();
            setPutAside(state, false);
        }
    }

    private static void setPutAside(@Nullable StopState state, boolean putAside) {
        if (state != null) {
            state.putAside = putAside;
        }
    }

    /**
     * Asks a body to stop or, with null, the goroutine. A second interrupt would break into clean-up. So each is asked only
     * once, and a cancellation that stops several of them counts for each, but interrupts only for the first.
     */
    void request(@Nullable Body body, Cancellation why) {
        lock.lock();
        try {
            if (body == null ? goroutineAskedFor != null : body.askedFor != null || body.ended) {
                return;
            }
            SchedulerHook simulated = hook.get();
            if (innermost != null
                    && (putAside || thread.isInterrupted() || (simulated != null && simulated.isInterrupted()))) {
                innermost.attributeInterrupt();
            }
            boolean repeated = isStoppingFor(why);
            if (body == null) {
                goroutineAskedFor = why;
            } else {
                body.askedFor = why;
            }
            requests++;
            if (repeated) {
                return;
            }
            // A simulation fires a deadline on whichever thread is about to wait, which did not cancel for all that.
            if (innermost != null) {
                innermost.interruptedOnlyByItself = thread.equals(Thread.currentThread())
                        && !why.isForADeadline()
                        && requests == innermost.requestsBefore + 1;
            }
            underWay++;
        } finally {
            lock.unlock();
        }
        try {
            interrupt();
        } finally {
            lock.lock();
            underWay--;
            lock.unlock();
        }
    }

    private boolean isStoppingFor(Cancellation why) {
        for (Body body = innermost; body != null; body = body.outer) {
            if (!body.ended && why.equals(body.askedFor)) {
                return true;
            }
        }
        return why.equals(goroutineAskedFor);
    }

    /** Sends an interrupt that is not counted. */
    void interrupt() {
        thread.interrupt();
        SchedulerHook simulated = hook.get();
        if (simulated != null) {
            simulated.wake();
        }
    }

    /** Whether a deadline, or something from outside, may yet interrupt the goroutine or one of its bodies. */
    boolean mayBeInterrupted(boolean groupMayStop) {
        Body body;
        lock.lock();
        try {
            if (underWay > 0 || (groupMayStop && goroutineAskedFor == null)) {
                return true;
            }
            body = innermost;
        } finally {
            lock.unlock();
        }
        for (; body != null; body = body.outer) {
            if (body.context.mayEndByItself() && body.mayBeAsked()) {
                return true;
            }
        }
        return false;
    }

    private void lockWithNoneUnderWay() {
        lock.lock();
        for (long round = 0; underWay > 0; round++) {
            lock.unlock();
            SpinLock.pause(round);
            lock.lock();
        }
    }

    /** One group's body on the thread's stack. Any thread may ask it to stop; the rest is for its own. */
    final class Body {
        private final ContextNode context;
        private final @Nullable Body outer = innermost;

        // The requests whose interrupts the thread had dealt with when this began.
        private final int requestsBefore;

        // All are guarded by the lock.
        private @Nullable Cancellation askedFor;
        private boolean interruptedOnlyByItself;
        private boolean ended;
        private boolean fromOutside;

        // What a group inside this body threw for an interrupt from outside.
        private @Nullable InterruptedException thrownInside;

        private Body(ContextNode context) {
            this.context = context;
            boolean pending = requests > (outer == null ? 0 : outer.requestsBefore) && thread.isInterrupted();
            this.requestsBefore = pending ? requests - 1 : requests;
        }

        void askToStop(Cancellation why) {
            request(this, why);
        }

        /**
         * Takes back the group's own interrupt, and leaves the flag set if the thread has had any other.
         *
         * @return whether the body threw because of such another interrupt
         */
        boolean end(@Nullable Throwable thrown) {
            boolean gaveUp = thrown != null && Causes.isInterruption(thrown);
            boolean passedOn =
                    thrown != null && gaveUp && Causes.of(thrown).anyMatch(link -> link.equals(thrownInside));
            boolean another;
            lockWithNoneUnderWay();
            try {
                ended = true;
                fromOutside |= passedOn;
                if (askedFor != null) {
                    requests--;
                    // It cancelled in a finally block: its own interrupt is untouched, so it was thrown out by another.
                    boolean untouched = Thread.interrupted();
                    fromOutside |= untouched && interruptedOnlyByItself && thrown instanceof InterruptedException;
                } else if (gaveUp || thread.isInterrupted()) {
                    attributeInterrupt();
                }
                another = (askedFor != null || thrown != null) && (fromOutside || requests > requestsBefore);
            } finally {
                lock.unlock();
            }
            if (another) {
                thread.interrupt();
            }
            return gaveUp && another;
        }

        /** Whether an interrupt from outside is known, given that the thread has just had one of some kind. */
        boolean wasInterruptedFromOutside() {
            lock.lock();
            try {
                attributeInterrupt();
                return fromOutside;
            } finally {
                lock.unlock();
            }
        }

        /** Leaves the stack, given what the group throws for an interrupt from outside, if it does. */
        void exit(@Nullable InterruptedException thrown) {
            lock.lock();
            innermost = outer;
            if (outer != null && fromOutside) {
                outer.thrownInside = thrown;
                // With a request pending out there, the flag will not show that there were two.
                outer.fromOutside |= requests > outer.requestsBefore;
            }
            lock.unlock();
            if (outer == null && plain) {
                OF_PLAIN_THREAD.set(null);
            }
        }

        private void attributeInterrupt() {
            fromOutside |= requests == requestsBefore;
        }

        private boolean mayBeAsked() {
            lock.lock();
            boolean may = underWay > 0 || (askedFor == null && !ended);
            lock.unlock();
            return may;
        }
    }
}
