package dev.chan.nats.internal.consume;

import dev.chan.nats.internal.client.Client;
import io.nats.client.Connection;
import io.nats.client.Subscription;
import java.util.Collections;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;

/**
 * Drains one subscription of a connection at a time, whichever broker has it. Each drain sends a ping, and jnats drops a
 * connection that has more than a few pings out: two, by default.
 */
final class Drains {
    private static final Map<Connection, ReentrantLock> TURNS = Collections.synchronizedMap(new WeakHashMap<>());

    private Drains() {}

    /** Ends the subscription, and waits for what was on its way. Does nothing if its turn does not come in time. */
    static void tryDrain(Client client, Subscription subscription) throws InterruptedException {
        ReentrantLock turn = TURNS.computeIfAbsent(client.connection, first -> new ReentrantLock());
        if (turn.tryLock(client.requestTimeout.toNanos(), TimeUnit.NANOSECONDS)) {
            try {
                var unusedDrained = subscription.drain(client.requestTimeout);
            } finally {
                turn.unlock();
            }
        }
    }
}
