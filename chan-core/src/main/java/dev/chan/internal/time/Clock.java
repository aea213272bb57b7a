package dev.chan.internal.time;

import java.time.Instant;

/** Where every timeout and deadline in the library comes from: the system's time, or a simulation's. */
public interface Clock {
    /** Nanoseconds from some start. It is never negative, and never falls. */
    long now();

    /** The date and time. */
    Instant instant();

    /** Has the alarm rung once it is due. Alarms ring one at a time, earliest first. */
    void set(Alarm alarm);

    /** Forgets the alarm, unless it has begun to ring. */
    void cancel(Alarm alarm);

    /** Says that a timer will be due then, whether or not anybody waits for it. */
    default void expect(long deadline) {}
}
