package dev.chan.internal.pubsub;

import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** A message of the in-memory broker. Its subscriptions, dead letters and redeliveries all share this one object. */
final class MemoryMessage {
    final Object value;
    final Map<String, String> headers;

    /** Null for a bare value. */
    final @Nullable String sendersId;

    // Made when first asked for, since most listeners never ask. Guarded by this.
    private @Nullable String madeId;

    MemoryMessage(Object value, @Nullable String sendersId, Map<String, String> headers) {
        this.value = value;
        this.sendersId = sendersId;
        this.headers = headers;
    }

    synchronized String id() {
        if (sendersId != null) {
            return sendersId;
        }
        if (madeId == null) {
            madeId = UUID.randomUUID().toString();
        }
        return madeId;
    }
}
