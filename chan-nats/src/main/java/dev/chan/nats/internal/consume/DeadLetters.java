package dev.chan.nats.internal.consume;

import dev.chan.nats.internal.admin.AccountFit;
import dev.chan.nats.internal.admin.ByteBudget;
import dev.chan.nats.internal.admin.LossySettings;
import dev.chan.nats.internal.client.Client;
import dev.chan.nats.internal.client.Consumer;
import dev.chan.nats.internal.client.Deadline;
import dev.chan.nats.internal.client.Format;
import dev.chan.nats.internal.codec.TypedCodec;
import dev.chan.pubsub.DeadLetter;
import io.nats.client.Message;
import io.nats.client.api.MessageInfo;
import io.nats.client.api.StreamInfo;
import io.nats.client.impl.Headers;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A topic's stream of dead letters. A letter's id is its sequence number there. */
public final class DeadLetters<T> {
    /** A letter as it is sent again, whether or not it can be decoded. */
    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    public record Raw(String subscription, byte[] body) {}

    private final Client client;
    private final Format topic;
    private final TypedCodec<T> values;

    public DeadLetters(Client client, Format topic, TypedCodec<T> values) {
        this.client = client;
        this.topic = topic;
        this.values = values;
    }

    void write(Consumer consumer, Message message, int attempts, String error) throws InterruptedException {
        // The id is the same at each delivery, so a crash between this write and the acknowledgement leaves one letter.
        var headers = new Headers()
                .put(Format.MESSAGE_ID, Format.identity(consumer, message))
                .put(Format.SUBSCRIPTION, Format.escape(consumer.subscription()))
                .put(Format.ATTEMPTS, Integer.toString(attempts))
                .put(Format.ERROR, "");
        headers.put(Format.ERROR, Format.escapeError(error, roomBeside(headers, message.getData())));
        String action = "store a dead letter of " + consumer;
        client.call(action, client.newDeadline(), api -> {
            // Someone may have changed or deleted the stream since the listener began.
            Optional<StreamInfo> found = api.stream(topic.deadStream());
            StreamInfo stream =
                    found.isPresent() ? found.get() : AccountFit.addStream(api, topic.deadStreamConfig(client.settings));
            LossySettings.checkDeadLetters(action, topic, stream.getConfiguration());
            new ByteBudget(client.connection, stream).take(topic.deadSubject(), headers, message.getData());
            return api.publish(topic.deadStream(), topic.deadSubject(), headers, message.getData());
        });
    }

    private long roomBeside(Headers headers, byte[] body) {
        long maxPayload = client.connection.getMaxPayload();
        return maxPayload > 0 ? maxPayload - body.length - headers.serializedLength() : Long.MAX_VALUE;
    }

    public Optional<Raw> find(long id, Deadline deadline) throws InterruptedException {
        client.checkOpen();
        return id < 1
                ? Optional.empty()
                : client.call(reading(), deadline, api -> api.message(topic.deadStream(), id))
                        .map(stored -> new Raw(header(stored, Format.SUBSCRIPTION), bodyOf(stored)));
    }

    private static byte[] bodyOf(MessageInfo stored) {
        return Objects.requireNonNullElse(stored.getData(), new byte[0]);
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
                        found -> found.isPresent() && found.get().getSeq() <= last,
                        found -> firstFrom(found.orElseThrow().getSeq() + 1))
                .map(found -> letter(found.orElseThrow()));
    }

    private Optional<MessageInfo> firstFrom(long sequence) {
        return client.call(reading(), api -> api.firstMessageFrom(topic.deadStream(), sequence, topic.deadSubject()));
    }

    private String reading() {
        return "read the dead letters of topic " + topic.token();
    }

    /** Lenient, since another program may have written the letter, and one bad letter must not hide the rest. */
    private DeadLetter<T> letter(MessageInfo stored) {
        byte[] body = bodyOf(stored);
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
            return values.decode(body);
        } catch (InterruptedException interrupt) {
            throw Client.cancelled(interrupt);
        } catch (Exception | StackOverflowError undecodable) {
            return null;
        }
    }

    public boolean discard(long id, Deadline deadline) throws InterruptedException {
        return client.call(
                "discard a dead letter of topic " + topic.token(),
                deadline,
                api -> api.deleteMessage(topic.deadStream(), id));
    }
}
