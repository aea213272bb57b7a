package dev.chan.internal.time;

import dev.chan.internal.SpinLock;
import java.time.Instant;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Real time. Its alarms are fired by one daemon thread, which is there only while some are set. That is a platform thread,
 * and takes only spin locks, so that goroutines which keep every carrier busy still see their deadline pass.
 */
public final class SystemClock implements Clock {
    private static final String THREAD_NAME = "chan-context-deadlines";

    public static final SystemClock INSTANCE = new SystemClock();

    private static final long ORIGIN = System.nanoTime();

    // Cancelling an alarm wakes nobody, so this is how soon the thread finds that it is needed no more.
    private static final long LONGEST_SLEEP = 1_000_000_000;

    private final SpinLock lock = new SpinLock();

    // All are written under the lock. The thread is null until it has begun to run, and it then looks at the alarms.
    private final AlarmQueue alarms = new AlarmQueue();
    private boolean started;
    private volatile @Nullable Thread thread;
    private long wakesAt;

    private SystemClock() {}

    /** Real time, in a simulation too. */
    public static long nanos() {
        return System.nanoTime() - ORIGIN;
    }

    /** A daemon thread for keeping deadlines, which holds on to nothing of its creator. */
    public static Thread newThread(Runnable work) {
        return ServiceThread.newPlatform(THREAD_NAME, work);
    }

    /** Whether the caller is firing an alarm, so that all later ones would wait if it blocked. */
    public boolean isAlarmThread() {
        return Thread.currentThread().equals(thread);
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
    public void set(Alarm alarm) {
        boolean first;
        lock.lock();
        try {
            alarms.add(alarm);
            first = !started;
            if (!first && alarm.deadline >= wakesAt) {
                return;
            }
            started = true;
            wakesAt = Math.min(alarm.deadline, nanos() + LONGEST_SLEEP);
        } finally {
            lock.unlock();
        }
        if (first) {
            start();
        } else {
            LockSupport.unpark(thread);
        }
    }

    @Override
    public void cancel(Alarm alarm) {
        lock.lock();
        try {
            alarms.remove(alarm);
        } finally {
            lock.unlock();
        }
    }

    private void start() {
        try {
            newThread(this::fireUntilIdle).start();
        } catch (RuntimeException | Error noThread) {
            // Whoever sets the next alarm tries again.
            lock.lock();
            started = false;
            lock.unlock();
            throw noThread;
        }
    }

    private void fireUntilIdle() {
        thread = Thread.currentThread();
        while (true) {
            Alarm first;
            long sleep;
            lock.lock();
            try {
                first = alarms.first();
                long now = nanos();
                if (first == null && now >= wakesAt) {
                    started = false;
                    thread = null;
                    return;
                }
                sleep = first == null ? wakesAt - now : Math.min(first.deadline - now, LONGEST_SLEEP);
                // After firing it stays a while, since one alarm is mostly followed by another.
                wakesAt = now + (sleep > 0 ? sleep : LONGEST_SLEEP / 10);
            } finally {
                lock.unlock();
            }
            if (first != null && sleep <= 0) {
                fire(first);
            } else {
                sleep(sleep);
            }
        }
    }

    /** An alarm that finds the heap full stays set, and is tried again. */
    private void fire(Alarm alarm) {
        try {
            alarm.fire();
        } catch (OutOfMemoryError full) {
            sleep(LONGEST_SLEEP / 10);
            return;
        } catch (RuntimeException | Error e) {
            Thread self = Thread.currentThread();
            self.getUncaughtExceptionHandler().uncaughtException(self, e);
        }
        cancel(alarm);
    }

    private void sleep(long nanos) {
        Thread.interrupted(); // A stranger's interrupt would keep it from parking.
        LockSupport.parkNanos(this, nanos);
    }
}
