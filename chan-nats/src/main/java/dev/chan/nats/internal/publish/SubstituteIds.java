package dev.chan.nats.internal.publish;

import dev.chan.nats.internal.client.Deadline;
import dev.chan.nats.internal.client.ServerVersion;
import io.nats.client.NUID;
import java.time.Duration;
import java.util.LinkedHashMap;

/**
 * The senders' ids that the server remembers though it has kept no message of theirs: a cluster {@linkplain
 * ServerVersion#remembersRefusedIds refused it}, or it had no subscription. Each gets another id on the server, which
 * stays the same in later tries, so that a retry is still no duplicate.
 *
 * <p>Other brokers do not know a substitute. So it ends once it has gone unused for the duplicate window, by when the
 * server has forgotten both ids.
 */
final class SubstituteIds {
    private record Substitute(String id, Deadline ends) {}

    private static final int MOST = 10_000;

    private final Duration window;

    // Guarded by this, under which nothing waits. The first to end is first.
    private final LinkedHashMap<String, Substitute> substitutes = new LinkedHashMap<>();

    SubstituteIds(Duration window) {
        this.window = window;
    }

    synchronized String serversId(String id) {
        Substitute found = substitutes.remove(id);
        if (found == null || found.ends().hasPassed()) {
            return id;
        }
        substitutes.putLast(id, new Substitute(found.id(), Deadline.after(window)));
        return found.id();
    }

    synchronized void add(String id) {
        substitutes.putLast(id, new Substitute(NUID.nextGlobal(), Deadline.after(window)));
        if (substitutes.size() > MOST) {
            substitutes.pollFirstEntry();
        }
    }
}
