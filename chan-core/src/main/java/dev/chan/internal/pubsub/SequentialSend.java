package dev.chan.internal.pubsub;

import dev.chan.pubsub.SendOutcome;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;

/** Sends a batch where there is no quicker way than a value at a time. */
public final class SequentialSend {
    public interface SingleSend<T> {
        void send(T value) throws InterruptedException;
    }

    private SequentialSend() {}

    public static <T> List<SendOutcome<T>> sendAll(List<T> values, SingleSend<T> send) {
        List<SendOutcome<T>> outcomes = new ArrayList<>(values.size());
        try {
            for (T value : values) {
                outcomes.add(attempt(value, send));
            }
        } catch (InterruptedException interrupt) {
            Thread.currentThread().interrupt();
            var cutOff = new CancellationException("the batch was interrupted");
            values.subList(outcomes.size(), values.size())
                    .forEach(value -> outcomes.add(new SendOutcome<>(value, cutOff)));
        }
        return List.copyOf(outcomes);
    }

    private static <T> SendOutcome<T> attempt(T value, SingleSend<T> send) throws InterruptedException {
        if (Thread.interrupted()) {
            throw new InterruptedException();
        }
        try {
            send.send(value);
            return new SendOutcome<>(value, null);
        } catch (RuntimeException failure) {
            return new SendOutcome<>(value, failure);
        }
    }
}
