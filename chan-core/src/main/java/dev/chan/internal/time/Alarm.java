package dev.chan.internal.time;

/** Something to do at a deadline, for which no thread waits. It is set once, on one {@link Clock}. */
public abstract class Alarm {
    static final int NOT_SET = -1;

    final long deadline;

    // Both belong to the Alarms that hold this.
    long sequence;
    int index = NOT_SET;

    protected Alarm(long deadline) {
        this.deadline = deadline;
    }

    public final long deadline() {
        return deadline;
    }

    /** Runs on a thread of the clock's choosing. It must not wait, nor run users' code. */
    public abstract void fire();

    /** Called in place of {@link #fire} when the clock stops for good, as a simulation's does. */
    public void abandon() {}

    /** Whether ringing can wake a thread that counts as stuck. If not, a simulation does not wait for this alarm. */
    public boolean wakes() {
        return true;
    }
}
