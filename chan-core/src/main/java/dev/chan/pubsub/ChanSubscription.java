package dev.chan.pubsub;

import dev.chan.RecvChan;

/** A subscription, beside the channel that it feeds. */
record ChanSubscription<T>(Subscription feeder, RecvChan<Delivery<T>> chan) implements Deliveries<T> {
    @Override
    public RecvChan<Void> done() {
        return feeder.done();
    }

    @Override
    public void close() {
        feeder.close();
    }
}
