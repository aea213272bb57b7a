package dev.chan.nats.internal.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.chan.nats.internal.client.ServerErrors.Denied;
import io.nats.client.JetStreamApiException;
import io.nats.client.Message;
import io.nats.client.api.AccountStatistics;
import io.nats.client.api.ApiResponse;
import io.nats.client.api.ConsumerConfiguration;
import io.nats.client.api.ConsumerCreateRequest;
import io.nats.client.api.ConsumerInfo;
import io.nats.client.api.PublishAck;
import io.nats.client.api.StreamConfiguration;
import io.nats.client.api.StreamInfo;
import io.nats.client.impl.Headers;
import io.nats.client.support.JsonValue;
import io.nats.client.support.JsonValueUtils;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * JetStream's requests, one try each, within one operation's deadline. The same in jnats each take their own timeout,
 * and do not say which subject went unanswered. Names are tokens, so they need no escaping in a subject or in JSON.
 */
public record Api(Client client, Deadline deadline) {
    /** An answer with no class of its own in jnats. */
    private static final class Plain extends ApiResponse<Plain> {
        Plain(Message answer) {
            super(answer);
        }
    }

    public AccountStatistics account() throws IOException, JetStreamApiException, Denied, InterruptedException {
        return new AccountStatistics(ask("INFO", "")).throwOnHasError();
    }

    /**
     * Returns once the server has read all that was sent before. A ping would not do: just after a reconnection jnats
     * may send it early or lose it, and from then on it gives each pong to the ping before.
     */
    void roundTrip() throws IOException, Denied, InterruptedException {
        var unusedAnswer = ask("INFO", "");
    }

    public Optional<StreamInfo> stream(String name)
            throws IOException, JetStreamApiException, Denied, InterruptedException {
        return ifFound(ask("STREAM.INFO." + name, "")).map(StreamInfo::new);
    }

    /** The subjects that hold a message, of those that match. */
    public List<String> subjects(String stream, String filter)
            throws IOException, JetStreamApiException, Denied, InterruptedException {
        return ifFound(ask("STREAM.INFO." + stream, "{\"subjects_filter\":\"" + filter + "\"}"))
                .map(answer -> List.copyOf(
                        new StreamInfo(answer).getStreamState().getSubjectMap().keySet()))
                .orElse(List.of());
    }

    public StreamInfo addStream(StreamConfiguration config)
            throws IOException, JetStreamApiException, Denied, InterruptedException {
        return new StreamInfo(succeeded(ask("STREAM.CREATE." + config.getName(), config.toJson())));
    }

    public void deleteStream(String name) throws IOException, JetStreamApiException, Denied, InterruptedException {
        var unusedAnswer = ifFound(ask("STREAM.DELETE." + name, ""));
    }

    public Optional<ConsumerInfo> consumer(String stream, String name)
            throws IOException, JetStreamApiException, Denied, InterruptedException {
        return ifFound(ask("CONSUMER.INFO." + stream + "." + name, "")).map(ConsumerInfo::new);
    }

    public List<String> consumerNames(String stream)
            throws IOException, JetStreamApiException, Denied, InterruptedException {
        List<String> names = new ArrayList<>();
        while (true) {
            Optional<Message> answer = ifFound(ask("CONSUMER.NAMES." + stream, "{\"offset\":" + names.size() + "}"));
            if (answer.isEmpty()) {
                return names;
            }
            JsonValue page = new Plain(answer.get()).getJv();
            boolean more = names.addAll(JsonValueUtils.readStringList(page, "consumers"));
            if (!more || names.size() >= JsonValueUtils.readInteger(page, "total", 0)) {
                return names;
            }
        }
    }

    /** Creates the consumer, or overwrites its settings. */
    public ConsumerInfo putConsumer(String stream, ConsumerConfiguration config)
            throws IOException, JetStreamApiException, Denied, InterruptedException {
        String request = new ConsumerCreateRequest(stream, config).toJson();
        return new ConsumerInfo(succeeded(ask("CONSUMER.CREATE." + stream + "." + config.getDurable(), request)));
    }

    /** Returns false if there was none. */
    public boolean deleteConsumer(String stream, String name)
            throws IOException, JetStreamApiException, Denied, InterruptedException {
        return ifFound(ask("CONSUMER.DELETE." + stream + "." + name, "")).isPresent();
    }

    public Optional<StoredMessage> message(String stream, long sequence)
            throws IOException, JetStreamApiException, Denied, InterruptedException {
        return find(stream, "{\"seq\":" + sequence + "}");
    }

    public Optional<StoredMessage> firstMessageFrom(String stream, long sequence, String subject)
            throws IOException, JetStreamApiException, Denied, InterruptedException {
        return find(stream, "{\"seq\":" + sequence + ",\"next_by_subj\":\"" + subject + "\"}");
    }

    public Optional<StoredMessage> lastMessage(String stream, String subject)
            throws IOException, JetStreamApiException, Denied, InterruptedException {
        return find(stream, "{\"last_by_subj\":\"" + subject + "\"}");
    }

    private Optional<StoredMessage> find(String stream, String query)
            throws IOException, JetStreamApiException, Denied, InterruptedException {
        return ifFound(ask("STREAM.MSG.GET." + stream, query))
                .map(answer -> StoredMessage.fromAnswer(new Plain(answer).getJv()));
    }

    /** Returns false if there was none. */
    public boolean deleteMessage(String stream, long sequence)
            throws IOException, JetStreamApiException, Denied, InterruptedException {
        try {
            succeeded(ask("STREAM.MSG.DELETE." + stream, "{\"seq\":" + sequence + ",\"no_erase\":true}"));
            return true;
        } catch (JetStreamApiException refusal) {
            // The server has one code for "no such message" and for real failures, so look which it was.
            if (message(stream, sequence).isPresent()) {
                throw refusal;
            }
            return false;
        }
    }

    /** Removes the messages before the sequence number. */
    public void purgeBefore(String stream, long sequence)
            throws IOException, JetStreamApiException, Denied, InterruptedException {
        // With 0, and on some servers with 1, the request would remove every message.
        if (sequence > 1) {
            succeeded(ask("STREAM.PURGE." + stream, "{\"seq\":" + sequence + "}"));
        }
    }

    /** Asks with a malformed request, which the server answers with an error and does not carry out. */
    public boolean mayPurge(String stream) throws IOException, InterruptedException {
        try {
            var unusedError = ask("STREAM.PURGE." + stream, "{");
            return true;
        } catch (Denied denied) {
            return false;
        }
    }

    /** Stores a message, and returns its sequence number. With an id in the headers, a second try stores no copy. */
    public long publish(String stream, String subject, @Nullable Headers headers, byte[] body)
            throws IOException, JetStreamApiException, Denied, InterruptedException {
        return storedAt(stream, new PendingRequest(client, subject, headers, body, deadline).await());
    }

    /** The sequence number in an answer that says that the stream has stored a message. Any other answer throws. */
    public static long storedAt(String stream, Message answer) throws IOException, JetStreamApiException, Denied {
        var ack = new PublishAck(answer);
        if (!stream.equals(ack.getStream())) {
            throw new Denied(
                    "its subject belongs to the stream " + Client.printable(ack.getStream()) + ", not to " + stream);
        }
        // So a cluster of nats-server 2.10 answers the second try at a message that no quorum has yet.
        if (ack.getSeqno() == 0) {
            throw new IOException("the stream has yet to commit the message");
        }
        return ack.getSeqno();
    }

    public Message request(String subject, String body) throws IOException, Denied, InterruptedException {
        return new PendingRequest(client, subject, null, body.getBytes(UTF_8), deadline).await();
    }

    private Message ask(String what, String json) throws IOException, Denied, InterruptedException {
        return request("$JS.API." + what, json);
    }

    private static Message succeeded(Message answer) throws JetStreamApiException {
        new Plain(answer).throwOnHasError();
        return answer;
    }

    /** Empty if the stream, consumer or message does not exist. */
    private static Optional<Message> ifFound(Message answer) throws JetStreamApiException {
        try {
            return Optional.of(succeeded(answer));
        } catch (JetStreamApiException refusal) {
            if (ApiErrors.isNotFound(refusal)) {
                return Optional.empty();
            }
            throw refusal;
        }
    }
}
