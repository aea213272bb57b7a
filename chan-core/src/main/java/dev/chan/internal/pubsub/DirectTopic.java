package dev.chan.internal.pubsub;

import dev.chan.pubsub.DeadLetter;
import dev.chan.pubsub.Deliveries;
import dev.chan.pubsub.DeliveryException;
import dev.chan.pubsub.Listener;
import dev.chan.pubsub.RetryPolicy;
import dev.chan.pubsub.Subscription;
import dev.chan.pubsub.Topic;
import dev.chan.task.Context;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.stream.Stream;

/** An event bus. A send reads one array and calls each listener in it: it takes no lock and allocates nothing. */
public final class DirectTopic<T> implements Topic<T> {
    private final DirectSubscriptions<T> subscriptions = new DirectSubscriptions<>();

    @Override
    public void send(T value) throws InterruptedException {
        Objects.requireNonNull(value, "value");
        if (Thread.interrupted()) {
            throw new InterruptedException();
        }
        boolean heard = false;
        DeliveryException failed = null;
        DirectSubscriptions.Snapshot<T> all = subscriptions.snapshot();
        for (int i = 0; i < all.size(); i++) {
            DirectSubscription.Call<T> call = all.array()[i].callIfListening();
            if (call == null) {
                continue;
            }
            heard = true;
            try {
                call.accept(value);
            } catch (Throwable failure) {
                if (failure instanceof InterruptedException) {
                    // The flag is the sender's, and the listeners yet to be tried must not block through it either.
                    Thread.currentThread().interrupt();
                }
                if (failed == null) {
                    failed = Constructors.deliveryFailed(all.array()[i].name(), failure);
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
        for (DirectSubscription<T> candidate : subscriptions.named(subscription)) {
            found |= candidate.isListening();
            candidate.close();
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
        boolean found = subscriptions.named(subscription).stream().anyMatch(DirectSubscription::isListening);
        return found ? OptionalLong.of(0) : OptionalLong.empty();
    }

    private Subscription add(
            Context context, String name, DirectSubscription.Call<T> call, InFlightCalls deliveries, Runnable onClose) {
        Objects.requireNonNull(context, "context");
        Text.checkName("subscription", name);
        var added = new DirectSubscription<>(context, name, call, deliveries, closed -> {
            subscriptions.remove(closed);
            onClose.run();
        });
        subscriptions.add(added);
        Cancellation.closeWith(context, added);
        return added;
    }
}
