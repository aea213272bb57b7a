package dev.chan;

import org.jspecify.annotations.Nullable;

/**
 * The body of a select case that has no value to pass on. It runs on the selecting thread and may use any channel.
 *
 * @param <R> the type of the select's result
 */
@FunctionalInterface
public interface Then<R extends @Nullable Object> {
    /** Gives the select's result. */
    R get() throws InterruptedException;
}
