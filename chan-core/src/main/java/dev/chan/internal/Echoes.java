package dev.chan.internal;

import static java.util.Objects.requireNonNull;

import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;

/** Lends a wait group's rule for what merely echoes a stop to packages that build on wait groups. */
public final class Echoes {
    private static volatile @Nullable BiPredicate<Throwable, @Nullable Throwable> rule;

    private Echoes() {}

    /** Called before the first wait group is made. */
    public static void define(BiPredicate<Throwable, @Nullable Throwable> isEcho) {
        rule = isEcho;
    }

    /** Whether this, thrown by a task that was stopped for the given cause, says no more than that. */
    public static boolean isEcho(Throwable thrown, @Nullable Throwable stopCause) {
        return requireNonNull(rule).test(thrown, stopCause);
    }
}
