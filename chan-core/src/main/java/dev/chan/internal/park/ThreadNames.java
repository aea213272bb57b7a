package dev.chan.internal.park;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;

/**
 * The JDK's thread dump shows nothing of a blocker but its class. So while a goroutine is parked on a channel that has a
 * name, its own name says so. No other thread is renamed: that takes the thread's monitor, which its owner may be using.
 */
public final class ThreadNames {
    // Records which threads are the library's, in a field that every thread has anyway. It handles an exception as a
    // thread with no handler does, and a goroutine that is given another handler merely keeps its name.
    private static final Thread.UncaughtExceptionHandler OWN_THREAD =
            (thread, thrown) -> requireNonNull(thread.getThreadGroup()).uncaughtException(thread, thrown);

    private ThreadNames() {}

    /** For a thread that the library has just made. */
    public static void allowRenaming(Thread thread) {
        thread.setUncaughtExceptionHandler(OWN_THREAD);
    }

    /** Returns the name to put back, or null if nothing was changed. */
    static @Nullable String show(Thread self, WaitState wait) {
        for (WaitNode node = wait.first(); node != null; node = node.sibling) {
            if (Descriptions.subject(node).name() != null && OWN_THREAD.equals(self.getUncaughtExceptionHandler())) {
                String own = self.getName();
                self.setName(own + " " + wait);
                return own;
            }
        }
        return null;
    }
}
