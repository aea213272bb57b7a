package dev.chan.internal.sim;

import org.jspecify.annotations.Nullable;

/**
 * The way from the library to chan-agent, on which it must not depend. These bodies are for a JVM without the agent. As this
 * class loads, the agent makes each method call the one of that name in {@code dev.chan.agent.hooks.Participants}, and makes
 * {@link Interceptor} implement its {@code Participant}. That works under any class loader, and on the module path.
 */
final class Agent {
    private Agent() {}

    static boolean isPresent() {
        return false;
    }

    /** From now on, what rewritten code does on the thread, or to it, goes to the interceptor. */
    static void attach(Thread thread, Object interceptor) {}

    static void detach(Thread thread) {}

    /** Who holds the synchronizer exclusively, if that is known. */
    static @Nullable Thread ownerOf(Object synchronizer) {
        return null;
    }

    /** The synchronizer behind a read lock, if the calling thread holds that lock. */
    static @Nullable Object synchronizerIfHeld(Object readLock) {
        return null;
    }
}
