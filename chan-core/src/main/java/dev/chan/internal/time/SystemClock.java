package dev.chan.internal.time;

import java.time.Instant;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Real time. Its alarms are rung by one daemon thread, which is there only while some are set. That is a platform
 * thread, so that goroutines which keep every carrier busy still see their deadline pass.
 */
public final class SystemClock implements Clock {
    public static final String THREAD_NAME = "chan-context-deadlines";

    public static final SystemClock INSTANCE = new SystemClock();

    private static final long ORIGIN = System.nanoTime();

    // Cancelling an alarm wakes nobody, so this is how soon the thread finds that it is needed no more.
    private static final long LONGEST_SLEEP = 1_000_000_000;

    // All three are guarded by this.
    private final AlarmQueue alarms = new AlarmQueue();
    private @Nullable Thread ringer;
    private long ringerWakesAt;

    private SystemClock() {}

    /** Real time, in a simulation too. */
    public static long nanos() {
        return System.nanoTime() - ORIGIN;
    }

    @Override
    public long now() {
        return nanos();
    }

    @Override
    public Instant instant() {
        return Instant.now();
    }

    @Override
    public synchronized void set(Alarm alarm) {
        if (ringer == null) {
            ringer = startRinger();
        }
        alarms.add(alarm);
        if (alarm.deadline < ringerWakesAt) {
            ringerWakesAt = alarm.deadline;
            LockSupport.unpark(ringer);
        }
    }

    @Override
    public synchronized void cancel(Alarm alarm) {
        alarms.remove(alarm);
    }

    private Thread startRinger() {
        Thread thread = Thread.ofPlatform()
                .name(THREAD_NAME)
                .daemon()
                .inheritInheritableThreadLocals(false)
                .unstarted(this::ringUntilIdle);
        thread.setContextClassLoader(null);
        thread.start();
        return thread;
    }

    private void ringUntilIdle() {
        while (true) {
            Alarm first;
            long sleep;
            synchronized (this) {
                first = alarms.first();
                long now = nanos();
                if (first == null && now >= ringerWakesAt) {
                    ringer = null;
                    return;
                }
                sleep = first == null ? ringerWakesAt - now : Math.min(first.deadline - now, LONGEST_SLEEP);
                ringerWakesAt = now + sleep;
            }
            if (first != null && sleep <= 0) {
                ring(first);
            } else {
                sleep(sleep);
            }
        }
    }

    /** An alarm that finds the heap full stays set, and is tried again. */
    private void ring(Alarm alarm) {
        try {
            alarm.fire();
        } catch (OutOfMemoryError full) {
            sleep(LONGEST_SLEEP / 10);
            return;
        } catch (RuntimeException | Error e) {
            Thread self = Thread.currentThread();
            self.getUncaughtExceptionHandler().uncaughtException(self, e);
        }
        synchronized (this) {
            alarms.remove(alarm);
            // Stay a while, since one alarm is mostly followed by another.
            ringerWakesAt = nanos() + LONGEST_SLEEP / 10;
        }
    }

    private void sleep(long nanos) {
        Thread.interrupted(); // A stranger's interrupt would keep it from parking.
        LockSupport.parkNanos(this, nanos);
    }
}
