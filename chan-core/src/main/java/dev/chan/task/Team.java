package dev.chan.task;

import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** The one owner of members, stopping and failures. A run has a team, and so has a wait group, and through it a stage. */
final class Team {
    final Roster roster;
    final Failures failures = new Failures();

    private volatile boolean stopping;

    Team(BooleanSupplier servedFromOutside) {
        roster = new Roster(servedFromOutside);
    }

    /** Adds a goroutine that has yet to start, unless the team is sealed against it. */
    boolean admit(Goroutine goroutine, boolean evenIfSealed) {
        if (!roster.add(goroutine, evenIfSealed)) {
            return false;
        }
        // Add, then look: stop() sets the flag before it looks for members.
        if (stopping) {
            goroutine.askToStop();
        }
        return true;
    }

    /** Asks every member to stop, and all that are added later. Only the first call does anything. */
    void stop() {
        if (!stopping) {
            stopping = true;
            roster.members().forEach(Goroutine::askToStop);
        }
    }

    boolean isStopping() {
        return stopping;
    }

    /** Whether a member that threw this was only giving way to {@link #stop}, which had the given cause, if any. */
    boolean isEcho(Throwable thrown, @Nullable Throwable stopCause) {
        return (stopping || stopCause != null) && Interruptions.isEcho(thrown, stopCause);
    }
}
