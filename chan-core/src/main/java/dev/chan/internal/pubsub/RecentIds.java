package dev.chan.internal.pubsub;

import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashMap;
import org.jspecify.annotations.Nullable;

/** The message ids that an in-memory topic has stored within its duplicate window. Not thread-safe. */
final class RecentIds {
    private static final Duration WINDOW = Duration.ofMinutes(2);

    // Oldest first.
    private final LinkedHashMap<String, Instant> storedAt = new LinkedHashMap<>();

    boolean contains(@Nullable String id, Instant now) {
        while (!storedAt.isEmpty()
                && storedAt.firstEntry().getValue().plus(WINDOW).isBefore(now)) {
            storedAt.pollFirstEntry();
        }
        return id != null && storedAt.containsKey(id);
    }

    void add(@Nullable String id, Instant now) {
        if (id != null) {
            storedAt.put(id, now);
        }
    }
}
