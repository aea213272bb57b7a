package dev.chan.internal.pubsub;

import dev.chan.pubsub.DeadLetter;
import dev.chan.pubsub.Deliveries;
import dev.chan.pubsub.DeliveryException;
import dev.chan.pubsub.Listener;
import dev.chan.pubsub.RetryPolicy;
import dev.chan.pubsub.Subscription;
import dev.chan.pubsub.Topic;
import dev.chan.task.Context;
import java.util.Arrays;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;

/** An event bus. A send reads one array and calls each listener in it: it takes no lock and allocates nothing. */
public final class DirectTopic<T> implements Topic<T> {
    // An array in here is never changed: listening and closing replace it, by CAS.
    private final AtomicReference<DirectSubscription<T>[]> subscriptions = new AtomicReference<>(none());

    @Override
    public void send(T value) throws InterruptedException {
        Objects.requireNonNull(value, "value");
        if (Thread.interrupted()) {
            throw new InterruptedException();
        }
        boolean heard = false;
        DeliveryException failed = null;
        for (DirectSubscription<T> subscription : subscriptions.get()) {
            if (!subscription.isListening()) {
                continue;
            }
            heard = true;
            try {
                subscription.call(value);
            } catch (Throwable failure) {
                if (failure instanceof InterruptedException) {
                    // The flag is the sender's, and the listeners yet to be tried must not block through it either.
                    Thread.currentThread().interrupt();
                }
                if (failed == null) {
                    failed = Constructors.deliveryFailed(subscription.name(), failure);
                } else {
                    failed.addSuppressed(failure);
                }
            }
        }
        if (failed != null) {
            throw failed;
        }
        if (!heard) {
            throw Constructors.noListeners("the direct topic");
        }
    }

    @Override
    public Subscription listen(Context context, String subscription, Listener<? super T> listener) {
        Objects.requireNonNull(listener, "listener");
        return add(context, subscription, listener::accept, new InFlightCalls(), () -> {});
    }

    @Override
    public Deliveries<T> deliveries(Context context, String subscription) {
        var handover = new DirectDeliveries<T>(context);
        return new ChanSubscription<>(
                add(context, subscription, handover::offer, handover.calls, handover::end), handover.chan());
    }

    @Override
    public Topic<T> withRetry(RetryPolicy policy) {
        Objects.requireNonNull(policy, "policy");
        return this;
    }

    @Override
    public boolean deleteSubscription(String subscription) {
        Text.checkName("subscription", subscription);
        boolean found = false;
        for (DirectSubscription<T> candidate : subscriptions.get()) {
            if (candidate.name().equals(subscription)) {
                found |= candidate.isListening();
                candidate.close();
            }
        }
        return found;
    }

    @Override
    public Stream<DeadLetter<T>> deadLetters() {
        return Stream.empty();
    }

    @Override
    public boolean discard(DeadLetter<T> letter) {
        Objects.requireNonNull(letter, "letter");
        return false;
    }

    @Override
    public boolean redeliver(DeadLetter<T> letter) {
        return discard(letter);
    }

    @Override
    public OptionalLong backlog(String subscription) {
        Text.checkName("subscription", subscription);
        boolean found = Arrays.stream(subscriptions.get())
                .anyMatch(candidate -> candidate.name().equals(subscription) && candidate.isListening());
        return found ? OptionalLong.of(0) : OptionalLong.empty();
    }

    private Subscription add(
            Context context, String name, DirectSubscription.Call<T> call, InFlightCalls deliveries, Runnable onClose) {
        Objects.requireNonNull(context, "context");
        Text.checkName("subscription", name);
        var added = new DirectSubscription<>(context, name, call, deliveries, () -> {
            removeClosed();
            onClose.run();
        });
        subscriptions.updateAndGet(old -> {
            DirectSubscription<T>[] grown = Arrays.copyOf(old, old.length + 1);
            grown[old.length] = added;
            return grown;
        });
        Cancellation.closeWith(context, added);
        return added;
    }

    private void removeClosed() {
        subscriptions.updateAndGet(old -> Arrays.stream(old)
                .filter(DirectSubscription::isListening)
                .toList()
                .toArray(none()));
    }

    @SuppressWarnings("unchecked") // An empty array holds nothing of the wrong type.
    private static <T> DirectSubscription<T>[] none() {
        return (DirectSubscription<T>[]) new DirectSubscription<?>[0];
    }
}
