package dev.chan;

import org.jspecify.annotations.Nullable;

/**
 * The body of a select case that received a value. It runs on the selecting thread and may use any channel.
 *
 * @param <T> the type of the value
 * @param <R> the type of the select's result
 */
@FunctionalInterface
public interface Handler<T, R extends @Nullable Object> {
    /** Turns the value into the select's result. */
    R apply(T value) throws InterruptedException;
}
