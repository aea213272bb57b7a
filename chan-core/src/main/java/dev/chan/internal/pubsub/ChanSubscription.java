package dev.chan.internal.pubsub;

import dev.chan.RecvChan;
import dev.chan.pubsub.Deliveries;
import dev.chan.pubsub.Delivery;
import dev.chan.pubsub.Subscription;

/** A subscription, beside the channel that it feeds. */
public record ChanSubscription<T>(Subscription feeder, RecvChan<Delivery<T>> chan) implements Deliveries<T> {
    @Override
    public RecvChan<Void> done() {
        return feeder.done();
    }

    @Override
    public void close() {
        feeder.close();
    }
}
