package dev.chan.nats.internal.consume;

import dev.chan.nats.internal.admin.AccountFit;
import dev.chan.nats.internal.admin.ByteBudget;
import dev.chan.nats.internal.admin.LossySettings;
import dev.chan.nats.internal.client.Client;
import dev.chan.nats.internal.client.Consumer;
import dev.chan.nats.internal.client.Deadline;
import dev.chan.nats.internal.client.Format;
import dev.chan.nats.internal.client.HeaderText;
import dev.chan.nats.internal.client.Metadata;
import dev.chan.nats.internal.client.StoredMessage;
import dev.chan.nats.internal.codec.MessageCodec;
import dev.chan.pubsub.DeadLetter;
import dev.chan.pubsub.Envelope;
import io.nats.client.Message;
import io.nats.client.api.StreamInfo;
import io.nats.client.impl.Headers;
import java.lang.System.Logger.Level;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A topic's stream of dead letters. A letter's id is its sequence number there. */
public final class DeadLetters<T> {
    /** A letter as it is sent again, whether or not it can be decoded. */
    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    public record Raw(String subscription, Metadata metadata, byte[] body) {}

    /** A letter's own id: the consumer, then the message's sequence number and time. */
    private static final Pattern IDENTITY = Pattern.compile("[^.]*\\.([0-9]+\\.([0-9]{1,19}))");

    private final Client client;
    private final Format topic;
    private final MessageCodec<T> values;

    public DeadLetters(Client client, Format topic, MessageCodec<T> values) {
        this.client = client;
        this.topic = topic;
        this.values = values;
    }

    void write(Consumer consumer, Message message, int attempts, String error) throws InterruptedException {
        // The id is the same at each delivery, so a crash between this write and the acknowledgement leaves one letter.
        Metadata metadata = Metadata.of(message.getHeaders(), Format.position(message));
        Headers headers = fittingHeaders(consumer, message, metadata, attempts);
        headers.put(Format.ERROR, Format.escapeError(error, roomBeside(headers, message.getData())));
        String action = "store a dead letter of " + consumer;
        client.call(action, client.newDeadline(), api -> {
            // Someone may have changed or deleted the stream since the listener began.
            Optional<StreamInfo> found = api.stream(topic.deadStream());
            StreamInfo stream = found.isPresent()
                    ? found.get()
                    : AccountFit.addStream(api, topic.deadStreamConfig(client.settings));
            LossySettings.checkDeadLetters(action, topic, stream.getConfiguration());
            new ByteBudget(client.connection, stream).take(topic.deadSubject(), headers, message.getData());
            return api.publish(topic.deadStream(), topic.deadSubject(), headers, message.getData());
        });
    }

    /** Another program's message may leave no room for the letter's headers beside its own. The body matters more. */
    private Headers fittingHeaders(Consumer consumer, Message message, Metadata metadata, int attempts) {
        String identity = Format.identity(consumer, message);
        Headers own = new Headers()
                .put(Format.MESSAGE_ID, identity)
                .put(Format.SUBSCRIPTION, Format.escape(consumer.subscription()))
                .put(Format.ATTEMPTS, Integer.toString(attempts))
                .put(Format.ERROR, "");
        Headers all = metadata.toWire(identity);
        own.forEach((name, values) -> all.put(name, values));
        if (roomBeside(all, message.getData()) >= 0) {
            return all;
        }
        Client.LOG.log(Level.WARNING, "a dead letter of " + consumer + " has no room for its message's id and headers");
        return own;
    }

    private long roomBeside(Headers headers, byte[] body) {
        long maxPayload = client.connection.getMaxPayload();
        long forHeaders =
                maxPayload > 0 ? Math.min(maxPayload - body.length, Format.MAX_HEADER_BYTES) : Format.MAX_HEADER_BYTES;
        return forHeaders - headers.serializedLength();
    }

    public Optional<Raw> find(long id, Deadline deadline) throws InterruptedException {
        client.checkOpen();
        return id < 1
                ? Optional.empty()
                : client.call(reading(), deadline, api -> api.message(topic.deadStream(), id))
                        .map(stored -> {
                            Headers headers = stored.headers();
                            return new Raw(
                                    header(headers, Format.SUBSCRIPTION), metadata(stored, headers), stored.body());
                        });
    }

    /** Fetches letters as they are asked for. It leaves out later ones, so that sending each again comes to an end. */
    public Stream<DeadLetter<T>> read() {
        long last = client.call(reading(), api -> api.stream(topic.deadStream()))
                .map(stream -> stream.getStreamState().getLastSequence())
                .orElse(0L);
        if (last == 0) {
            return Stream.empty();
        }
        return Stream.iterate(
                        firstFrom(1),
                        found -> found.isPresent() && found.get().sequence() <= last,
                        found -> firstFrom(found.orElseThrow().sequence() + 1))
                .map(found -> letter(found.orElseThrow()));
    }

    private Optional<StoredMessage> firstFrom(long sequence) {
        return client.call(reading(), api -> api.firstMessageFrom(topic.deadStream(), sequence, topic.deadSubject()));
    }

    private String reading() {
        return "read the dead letters of topic " + topic.token();
    }

    /** Lenient, since another program may have written the letter, and one bad letter must not hide the rest. */
    private DeadLetter<T> letter(StoredMessage stored) {
        Headers headers = stored.headers();
        String count = header(headers, Format.ATTEMPTS);
        int attempts = count.matches("[0-9]{1,9}") ? Integer.parseInt(count) : 0;
        Metadata metadata = metadata(stored, headers);
        Envelope<byte[]> whole = Envelope.received(
                stored.body(), metadata.id(), metadata.headers(), timeOfMessage(stored, headers), attempts);
        try {
            return new DeadLetter<>(
                    stored.sequence(),
                    header(headers, Format.SUBSCRIPTION),
                    attempts,
                    header(headers, Format.ERROR),
                    values.decodeLeniently(whole),
                    ByteBuffer.wrap(stored.body()));
        } catch (InterruptedException interrupt) {
            throw Client.cancelled(interrupt);
        }
    }

    /** A letter from an earlier release lacks its message's id, and gets the one that such a message would have had. */
    private static Metadata metadata(StoredMessage stored, Headers headers) {
        Matcher identity = IDENTITY.matcher(header(headers, Format.MESSAGE_ID));
        return Metadata.ofCopy(headers, identity.matches() ? identity.group(1) : "dead." + stored.sequence());
    }

    private static Instant timeOfMessage(StoredMessage stored, Headers headers) {
        Matcher identity = IDENTITY.matcher(header(headers, Format.MESSAGE_ID));
        return identity.matches() ? Instant.EPOCH.plusNanos(Long.parseUnsignedLong(identity.group(2))) : stored.time();
    }

    private static String header(Headers headers, String name) {
        String value = headers.getFirst(name);
        return value == null ? "" : Format.unescape(HeaderText.decode(value));
    }

    public boolean discard(long id, Deadline deadline) throws InterruptedException {
        return client.call(
                "discard a dead letter of topic " + topic.token(),
                deadline,
                api -> api.deleteMessage(topic.deadStream(), id));
    }
}
