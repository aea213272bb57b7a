package dev.chan.internal;

/**
 * Describes the wait of a thread that is parked in a channel operation. The engine passes one to
 * {@link java.util.concurrent.locks.LockSupport#park(Object)}, so watching costs running code nothing.
 *
 * <p>Each wait has a blocker of its own. So a thread that shows the same stuck blocker twice was stuck all the time
 * in between.
 */
public interface Blocker {
    /**
     * Whether only another thread's channel operation, or an interrupt, can end this wait. False once the wait has
     * been decided (even if the thread has yet to wake), and when a timeout, a running timer or an
     * {@linkplain OutsideFed outside party} may end it.
     */
    boolean isStuck();

    /** The operation in words, such as "send" or "select over 3 channels". */
    String operation();
}
