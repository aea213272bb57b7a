package dev.chan.internal.time;

import java.security.AccessController;
import java.security.PrivilegedAction;
import java.util.concurrent.atomic.AtomicLong;

/**
 * A thread that the library makes for its own work, such as the timer's. It is a daemon, and inherits nothing from the
 * thread that happened to need it first.
 *
 * <p>The deadlock detector must tell these from the program's threads. It knows a live one by its type, and the others
 * by two counts, which are static because thread ids are: one grows before a thread takes its id, and one after.
 */
public final class ServiceThread extends Thread {
    private static final AtomicLong BEGUN = new AtomicLong();
    private static final AtomicLong MADE = new AtomicLong();

    private ServiceThread(String name, Runnable work) {
        super(null, work, name, 0, false);
    }

    /** An unstarted platform thread. */
    public static Thread newPlatform(String name, Runnable work) {
        BEGUN.incrementAndGet();
        Thread thread = Runtime.version().feature() < 24 ? withoutCallers(name, work) : new ServiceThread(name, work);
        MADE.incrementAndGet();
        thread.setDaemon(true);
        thread.setContextClassLoader(null);
        return thread;
    }

    /** Before JDK 24, a new thread keeps the class loaders of all the code on its creator's stack, unless told not to. */
    @SuppressWarnings("removal")
    private static Thread withoutCallers(String name, Runnable work) {
        return AccessController.doPrivileged((PrivilegedAction<Thread>) () -> new ServiceThread(name, work));
    }

    /** An unstarted virtual thread. It cannot have this type, so it should be brief. */
    public static Thread newVirtual(Runnable work) {
        BEGUN.incrementAndGet();
        Thread thread = Thread.ofVirtual().inheritInheritableThreadLocals(false).unstarted(work);
        MADE.incrementAndGet();
        return thread;
    }

    /** No fewer than have taken an id so far. */
    public static long madeAtMost() {
        return BEGUN.get();
    }

    /** No more than have taken an id so far. */
    public static long madeAtLeast() {
        return MADE.get();
    }
}
