package dev.chan.internal.pubsub;

import static dev.chan.Select.prioritized;

import dev.chan.Chan;
import dev.chan.internal.channel.OutsideFed;
import dev.chan.pubsub.Broker;
import dev.chan.pubsub.DeadLetter;
import dev.chan.pubsub.Deliveries;
import dev.chan.pubsub.Delivery;
import dev.chan.pubsub.Listener;
import dev.chan.pubsub.RetryPolicy;
import dev.chan.pubsub.SendOutcome;
import dev.chan.pubsub.Subscription;
import dev.chan.pubsub.Topic;
import dev.chan.pubsub.TopicStore;
import dev.chan.pubsub.TopicStore.Message;
import dev.chan.task.Context;
import dev.chan.task.Go;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A topic on any broker's store. */
public final class BrokeredTopic<T> implements Topic<T> {
    private final Broker broker;
    private final String name;
    private final TopicStore<T> store;
    private final RetryPolicy policy;

    public BrokeredTopic(Broker broker, String name, TopicStore<T> store) {
        this(broker, name, store, RetryPolicy.defaults());
    }

    private BrokeredTopic(Broker broker, String name, TopicStore<T> store, RetryPolicy policy) {
        this.broker = broker;
        this.name = name;
        this.store = store;
        this.policy = policy;
    }

    @Override
    public void send(T value) throws InterruptedException {
        Objects.requireNonNull(value, "value");
        beforeSending();
        if (!store.append(value)) {
            throw Constructors.noListeners(toString());
        }
    }

    @Override
    public List<SendOutcome<T>> sendAll(List<? extends T> values) throws InterruptedException {
        List<T> batch = List.copyOf(values);
        beforeSending();
        return store.appendAll(batch, () -> Constructors.noListeners(toString()));
    }

    private static void beforeSending() throws InterruptedException {
        if (Thread.interrupted()) {
            throw new InterruptedException();
        }
        // The listeners that answer this send may be goroutines of another run, or of none.
        Go.expectOutsideThreads();
    }

    @Override
    public Subscription listen(Context context, String subscription, Listener<? super T> listener) {
        Objects.requireNonNull(listener, "listener");
        FeedReader<T> reader = newReader(context, subscription);
        reader.start(
                store.attach(subscription, reader),
                (message, value) -> reader.asCall(() -> call(listener, value, message, reader)));
        return reader;
    }

    private void call(Listener<? super T> listener, T value, Message<T> message, FeedReader<T> reader)
            throws InterruptedException {
        try {
            listener.accept(value);
        } catch (InterruptedException stop) {
            throw stop;
        } catch (Throwable failure) {
            // A failure while stopping is most likely the interrupt's doing, and no fault of the message.
            if (!reader.isStopping() && !Thread.currentThread().isInterrupted()) {
                reader.settle(message, failure);
            }
            return;
        }
        reader.settle(message, null);
    }

    @Override
    public Deliveries<T> deliveries(Context context, String subscription) {
        FeedReader<T> reader = newReader(context, subscription);
        Chan<Delivery<T>> deliveries = OutsideFed.mark(Chan.unbuffered());
        reader.endAlso(deliveries);
        reader.start(store.attach(subscription, reader), (message, value) -> {
            if (!reader.calls.begin()) {
                return;
            }
            var delivery = Constructors.delivery(value, message.attempt(), failure -> answer(message, failure, reader));
            boolean taken = false;
            try {
                taken = prioritized(context.onDone(() -> false), deliveries.onSend(delivery, () -> true));
            } finally {
                if (!taken) {
                    reader.calls.end();
                }
            }
        });
        return new ChanSubscription<>(reader, deliveries.recvOnly());
    }

    private boolean answer(Message<T> message, @Nullable Throwable failure, FeedReader<T> reader) {
        try {
            return reader.settle(message, failure);
        } finally {
            reader.calls.end();
        }
    }

    private FeedReader<T> newReader(Context context, String subscription) {
        Objects.requireNonNull(context, "context");
        Text.checkName("subscription", subscription);
        return new FeedReader<>(
                context, new FailureHandler("subscription " + Text.quote(subscription) + " of " + this, policy));
    }

    @Override
    public Topic<T> withRetry(RetryPolicy policy) {
        return new BrokeredTopic<>(broker, name, store, Objects.requireNonNull(policy, "policy"));
    }

    @Override
    public boolean deleteSubscription(String subscription) {
        Text.checkName("subscription", subscription);
        return store.delete(subscription);
    }

    @Override
    public Stream<DeadLetter<T>> deadLetters() {
        var origin = new DeadLetterOrigins.Origin(new WeakReference<>(broker), name);
        return store.deadLetters().map(letter -> DeadLetterOrigins.record(letter, origin));
    }

    @Override
    public boolean discard(DeadLetter<T> letter) {
        return isHere(letter) && store.discard(letter.id());
    }

    @Override
    public boolean redeliver(DeadLetter<T> letter) throws InterruptedException {
        beforeSending();
        return isHere(letter) && store.redeliver(letter.id());
    }

    /** Whether the letter's id means that letter in this store, if it means any. Throws if it is of another topic. */
    private boolean isHere(DeadLetter<T> letter) {
        DeadLetterOrigins.Origin origin = DeadLetterOrigins.of(letter);
        if (origin != null && !origin.topic().equals(name)) {
            throw new IllegalArgumentException(
                    "the dead letter is of topic " + Text.quote(origin.topic()) + ", not of " + this);
        }
        if (origin == null || origin.broker().refersTo(broker)) {
            return true;
        }
        // Another broker may or may not be on the same server, so only the content can tell.
        try (Stream<DeadLetter<T>> stored = store.deadLetters()) {
            return stored.filter(other -> other.id() == letter.id())
                    .findFirst()
                    .filter(other -> hasSameContent(other, letter))
                    .isPresent();
        }
    }

    private static boolean hasSameContent(DeadLetter<?> one, DeadLetter<?> other) {
        return one.subscription().equals(other.subscription())
                && one.attempts() == other.attempts()
                && one.error().equals(other.error())
                && one.body().equals(other.body())
                && (one.body().hasRemaining() || Objects.equals(one.value(), other.value()));
    }

    @Override
    public OptionalLong backlog(String subscription) {
        Text.checkName("subscription", subscription);
        return store.backlog(subscription);
    }

    @Override
    public String toString() {
        return "topic " + Text.quote(name);
    }
}
