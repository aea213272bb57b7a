package dev.chan.nats;

import dev.chan.pubsub.DeadLetter;
import io.nats.client.JetStreamApiException;
import io.nats.client.Message;
import io.nats.client.api.MessageInfo;
import io.nats.client.impl.Headers;
import io.nats.client.impl.NatsJetStreamMetaData;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A topic's stream of dead letters. A letter's id is its sequence number there. */
final class DeadLetters<T> {
    private final Link link;
    private final Format topic;
    private final Class<T> type;

    DeadLetters(Link link, Format topic, Class<T> type) {
        this.link = link;
        this.topic = topic;
        this.type = type;
    }

    void write(Consumer consumer, Message message, int attempts, String error) throws InterruptedException {
        // The id is the same at each delivery, so a crash between this write and the acknowledgement leaves one letter.
        NatsJetStreamMetaData origin = message.metaData();
        Instant stored = origin.timestamp().toInstant();
        long storedNanos = Instant.EPOCH.until(stored, ChronoUnit.NANOS);
        var headers = new Headers()
                .put(Format.MESSAGE_ID, consumer.name() + "." + origin.streamSequence() + "." + storedNanos)
                .put(Format.SUBSCRIPTION, Format.escape(consumer.subscription()))
                .put(Format.ATTEMPTS, Integer.toString(attempts))
                .put(Format.ERROR, Format.escapeError(error));
        link.publish("store a dead letter of " + consumer, topic.deadSubject(), headers, message.getData());
    }

    /** Fetches letters as they are asked for. It leaves out later ones, so that sending each again comes to an end. */
    Stream<DeadLetter<T>> read() {
        long last = link.call(reading(), Link.ifFound(api -> api.getStreamInfo(topic.deadStream())))
                .map(stream -> stream.getStreamState().getLastSequence())
                .orElse(0L);
        if (last == 0) {
            return Stream.empty();
        }
        return Stream.iterate(
                        firstFrom(1),
                        found -> found.isPresent() && found.get().getSeq() <= last,
                        found -> firstFrom(found.orElseThrow().getSeq() + 1))
                .map(found -> letter(found.orElseThrow()));
    }

    private Optional<MessageInfo> firstFrom(long sequence) {
        return link.call(
                reading(), Link.ifFound(api -> api.getNextMessage(topic.deadStream(), sequence, topic.deadSubject())));
    }

    private String reading() {
        return "read the dead letters of topic " + topic.token();
    }

    /** Lenient, since another program may have written the letter, and one bad letter must not hide the rest. */
    private DeadLetter<T> letter(MessageInfo stored) {
        byte[] body = Objects.requireNonNullElse(stored.getData(), new byte[0]);
        String attempts = header(stored, Format.ATTEMPTS);
        return new DeadLetter<>(
                stored.getSeq(),
                header(stored, Format.SUBSCRIPTION),
                attempts.matches("[0-9]{1,9}") ? Integer.parseInt(attempts) : 0,
                header(stored, Format.ERROR),
                valueOrNull(body),
                ByteBuffer.wrap(body));
    }

    private static String header(MessageInfo stored, String name) {
        Headers headers = stored.getHeaders();
        String value = headers == null ? null : headers.getFirst(name);
        return value == null ? "" : Format.unescape(value);
    }

    private @Nullable T valueOrNull(byte[] body) {
        try {
            return link.options.codec.decode(body, type);
        } catch (InterruptedException interrupt) {
            throw Link.cancelled(interrupt);
        } catch (Exception | StackOverflowError undecodable) {
            return null;
        }
    }

    boolean discard(long id) {
        return link.call("discard a dead letter of topic " + topic.token(), api -> {
            try {
                return api.deleteMessage(topic.deadStream(), id, false);
            } catch (JetStreamApiException refusal) {
                // The server has one code for "no such message" and for real failures, so look which it was.
                if (Link.ifFound(same -> same.getMessage(topic.deadStream(), id))
                        .make(api)
                        .isPresent()) {
                    throw refusal;
                }
                return false;
            }
        });
    }
}
