package dev.chan.nats.internal.publish;

import dev.chan.nats.internal.client.ServerVersion;
import io.nats.client.NUID;
import java.util.LinkedHashMap;

/**
 * The senders' ids that a cluster has refused and {@linkplain ServerVersion#remembersRefusedIds still remembers}. Each
 * gets another id on the server, which stays the same until it is refused too, so that a retry is still no duplicate.
 */
final class RefusedIds {
    private static final int MOST = 10_000;

    // Guarded by this, under which nothing waits. Oldest first.
    private final LinkedHashMap<String, String> substitutes = new LinkedHashMap<>();

    synchronized String serversId(String id) {
        return substitutes.getOrDefault(id, id);
    }

    synchronized void add(String id) {
        substitutes.putLast(id, NUID.nextGlobal());
        if (substitutes.size() > MOST) {
            substitutes.pollFirstEntry();
        }
    }
}
