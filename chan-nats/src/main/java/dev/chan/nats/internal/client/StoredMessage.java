package dev.chan.nats.internal.client;

import io.nats.client.impl.Headers;
import io.nats.client.support.JsonValue;
import io.nats.client.support.JsonValueUtils;
import java.time.Instant;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A message that has been read from a stream by its sequence number. jnats' own class throws at some headers.
 *
 * @param rawHeaders as they were published; empty if there were none
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
public record StoredMessage(long sequence, Instant time, byte[] rawHeaders, byte[] body) {
    static StoredMessage fromAnswer(@Nullable JsonValue answer) {
        JsonValue message = JsonValueUtils.readValue(answer, "message");
        return new StoredMessage(
                JsonValueUtils.readLong(message, "seq", 0),
                JsonValueUtils.readDate(message, "time").toInstant(),
                bytes(message, "hdrs"),
                bytes(message, "data"));
    }

    private static byte[] bytes(JsonValue message, String field) {
        return Objects.requireNonNullElse(JsonValueUtils.readBase64(message, field), new byte[0]);
    }

    public Headers headers() {
        return HeaderBlock.parse(rawHeaders);
    }
}
