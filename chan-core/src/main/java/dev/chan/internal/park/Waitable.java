package dev.chan.internal.park;

import org.jspecify.annotations.Nullable;

/** A channel, as a waiting thread and those who watch it see it. */
public interface Waitable {
    /**
     * Queues the node or, if its operation is ready after all, does that and ends the wait with it. Returns false, with
     * nothing done, if an interrupt or the wait's timeout came while a stalled thread held the channel.
     */
    boolean register(WaitNode node);

    /** Takes a node whose wait has ended out of its queue, if it is still there. */
    void cancel(WaitNode node);

    boolean isTimer();

    /** When a timer's next tick is due. It is NEVER for all other channels. */
    long dueAt();

    /** Delivers a tick that is due. A timer has no thread, so its waiters call this. */
    void fire();

    /** What {@link AdaptiveSpin} has learned here; at first 0. It is read and written in races. */
    int spinHistory();

    void setSpinHistory(int history);

    // For reports and the deadlock detector.

    /** Whether a wait here can end although all the threads that a deadlock detector knows are stuck. */
    boolean mayWakeByItself();

    /** Whether it is closed. Unlike the public method, this is no step of a simulation. */
    boolean hasClosed();

    int cap();

    /** The name that the user gave it. */
    @Nullable
    String name();

    /** A word such as "timer", to stand in for a name. */
    String kind();

    /** If this carries the reply to a request, the channel that the request was sent on. */
    @Nullable
    Waitable server();
}
