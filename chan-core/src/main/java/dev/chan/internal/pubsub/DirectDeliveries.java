package dev.chan.internal.pubsub;

import static dev.chan.Select.prioritized;

import dev.chan.Chan;
import dev.chan.RecvChan;
import dev.chan.SendResult;
import dev.chan.pubsub.Delivery;
import dev.chan.task.Context;
import java.util.Optional;
import java.util.concurrent.CancellationException;

/** Stands in for a listener of a direct topic, and hands each value to the reader of a channel. */
final class DirectDeliveries<T> {
    final InFlightCalls calls = new InFlightCalls();

    private final Context context;
    private final Chan<Delivery<T>> deliveries = Chan.unbuffered();
    private final Chan<Void> ended = Chan.unbuffered();

    DirectDeliveries(Context context) {
        this.context = context;
    }

    RecvChan<Delivery<T>> chan() {
        return deliveries.recvOnly();
    }

    /** Returns when the reader acknowledges the value, and throws when it refuses it or leaves. */
    void offer(T value) throws Throwable {
        if (!calls.begin()) {
            throw left().orElseThrow();
        }
        try {
            handOver(value);
        } finally {
            calls.end();
        }
    }

    private void handOver(T value) throws Throwable {
        try (Chan<Optional<Throwable>> answer = Chan.buffered(1)) {
            var delivery = Constructors.delivery(
                    value,
                    1,
                    failure -> !ended.isClosed() && answer.trySend(Optional.ofNullable(failure)) == SendResult.SENT);
            boolean taken = prioritized(
                    context.onDone(() -> false),
                    ended.onRecv(none -> false, () -> false),
                    deliveries.onSend(delivery, () -> true));
            Optional<Throwable> failure = taken
                    ? prioritized(answer.onRecv(given -> given), ended.onRecv(none -> left(), () -> left()))
                    : left();
            if (failure.isPresent()) {
                throw failure.get();
            }
        }
    }

    private static Optional<Throwable> left() {
        return Optional.of(new CancellationException("the subscription ended before the delivery was acknowledged"));
    }

    void end() {
        ended.close();
        deliveries.close();
    }
}
