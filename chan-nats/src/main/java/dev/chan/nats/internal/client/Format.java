package dev.chan.nats.internal.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nats.client.Message;
import io.nats.client.api.AckPolicy;
import io.nats.client.api.ConsumerConfiguration;
import io.nats.client.api.ConsumerInfo;
import io.nats.client.api.DeliverPolicy;
import io.nats.client.api.DiscardPolicy;
import io.nats.client.api.RetentionPolicy;
import io.nats.client.api.StorageType;
import io.nats.client.api.StreamConfiguration;
import io.nats.client.api.StreamInfo;
import io.nats.client.impl.Headers;
import io.nats.client.impl.NatsJetStreamMetaData;
import java.net.URLDecoder;
import java.net.URLEncoder;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.HexFormat;

/**
 * The stored format, for one topic. Stored messages and programs in other languages depend on all of it: see
 * docs/topic-format.md. Version 2 differs from version 1 only in {@linkplain #trimmedStreamConfig who removes messages}.
 *
 * @param token the topic's name, {@linkplain #token(String) encoded}
 */
public record Format(String token) {
    public static final String MESSAGE_ID = "Nats-Msg-Id";
    public static final String ORIGINAL_ID = "Chan-Id";
    public static final String PROBE = "Chan-Probe";
    public static final String ONLY_FOR = "Chan-Only-For";
    public static final String SUBSCRIPTION = "Chan-Subscription";
    public static final String ATTEMPTS = "Chan-Attempts";
    public static final String ERROR = "Chan-Error";

    /** The stream of {@link Notes}. */
    public static final String NOTES = "chan1_notes";

    /** What a body leaves free of the server's limit, so that it still fits beside a dead letter's headers. */
    public static final int HEADER_ROOM = 8192;

    /** How many messages of one subscription may be with its listeners or waiting for a retry. */
    public static final int MAX_UNACKNOWLEDGED = 10_000;

    /** Within this time the server stores a message id only once. */
    public static final Duration DUPLICATE_WINDOW = Duration.ofMinutes(2);

    /** The description of a stream of version 2. */
    public static final String VERSION_2 = "chan format 2";

    /** The server stores the length of a message's headers in 16 bits. */
    public static final int MAX_HEADER_BYTES = 65_535;

    private static final String STARTING = "chan1 starting";

    /** Short, so that a start that was cut off can soon be finished. */
    private static final Duration STARTING_ACK_WAIT = Duration.ofSeconds(2);

    private static final Duration NOTES_KEPT = Duration.ofDays(7);

    private static final int MAX_TOKEN = 128;
    private static final int KEPT_OF_LONG_TOKEN = 62;
    private static final int MAX_ERROR_HEADER = 4096;

    public static Format of(String topic) {
        return new Format(token(topic));
    }

    /**
     * A user's name as part of a subject, a file name or a line of a log. Capitals are escaped too, since the server
     * names folders after streams and some file systems ignore case.
     */
    public static String token(String name) {
        byte[] bytes = name.getBytes(UTF_8);
        var token = new StringBuilder();
        for (byte unit : bytes) {
            if ((unit >= 'a' && unit <= 'z') || (unit >= '0' && unit <= '9') || unit == '-') {
                token.append((char) unit);
            } else {
                token.append('_').append(HexFormat.of().toHexDigits(unit));
            }
        }
        // No short token holds two underscores in a row, so none equals a shortened one.
        return token.length() <= MAX_TOKEN
                ? token.toString()
                : token.substring(0, KEPT_OF_LONG_TOKEN) + "__" + sha256(bytes);
    }

    private static String sha256(byte[] bytes) {
        try {
            return HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(bytes));
        } catch (NoSuchAlgorithmException impossible) {
            throw new AssertionError("every Java platform has SHA-256", impossible);
        }
    }

    public String stream() {
        return "chan1_topic_" + token;
    }

    public String subject() {
        return "chan1.topic." + token;
    }

    public String deadStream() {
        return "chan1_dead_" + token;
    }

    public String deadSubject() {
        return "chan1.dead." + token;
    }

    /** Keeps a message until every consumer has acknowledged it, and when full refuses rather than evicts. */
    public StreamConfiguration streamConfig(Settings settings) {
        return onDisk(stream(), subject(), settings)
                .retentionPolicy(RetentionPolicy.Interest)
                .maxMessages(settings.maxMessages())
                .maxBytes(settings.maxBytes())
                .build();
    }

    /** Version 2, for replicas: the server keeps every message, and brokers purge those that all have acknowledged. */
    public StreamConfiguration trimmedStreamConfig(Settings settings) {
        return StreamConfiguration.builder(streamConfig(settings))
                .retentionPolicy(RetentionPolicy.Limits)
                .description(VERSION_2)
                .build();
    }

    /** Without the description, an operator may have chosen this retention in order to keep the messages. */
    public static boolean isTrimmed(StreamConfiguration stream) {
        return stream.getRetentionPolicy() == RetentionPolicy.Limits && VERSION_2.equals(stream.getDescription());
    }

    public StreamConfiguration deadStreamConfig(Settings settings) {
        return onDisk(deadStream(), deadSubject(), settings)
                .retentionPolicy(RetentionPolicy.Limits)
                .build();
    }

    public static StreamConfiguration notesConfig(Settings settings) {
        return onDisk(NOTES, "chan1.note.>", settings)
                .discardPolicy(DiscardPolicy.Old)
                .maxMessagesPerSubject(1)
                .maxAge(NOTES_KEPT)
                .build();
    }

    /** The subject of the note that counts a message's calls that never ended. */
    public static String callNote(Consumer consumer, Message message) {
        return "chan1.note.calls." + consumer.topic().token() + "." + identity(consumer, message);
    }

    /** How the subjects begin of the notes on messages for one consumer. They are of this stream, not of a namesake. */
    public String onlyForNotes(StreamInfo stream) {
        return "chan1.note.only." + token + "." + stream.getCreateTime().toEpochSecond() + ".";
    }

    /** Tells a consumer's message from all others, and is the same at each delivery. */
    public static String identity(Consumer consumer, Message message) {
        return consumer.name() + "." + position(message);
    }

    /** The message's sequence number and its time in Unix nanoseconds. It is the id of one that was sent without. */
    public static String position(Message message) {
        NatsJetStreamMetaData origin = message.metaData();
        return origin.streamSequence() + "."
                + Instant.EPOCH.until(origin.timestamp().toInstant(), ChronoUnit.NANOS);
    }

    private static StreamConfiguration.Builder onDisk(String stream, String subject, Settings settings) {
        return StreamConfiguration.builder()
                .name(stream)
                .subjects(subject)
                .storageType(StorageType.File)
                .discardPolicy(DiscardPolicy.New)
                .duplicateWindow(DUPLICATE_WINDOW)
                .replicas(settings.replicas());
    }

    /**
     * See {@link ConsumerSetup}. It has no limit on deliveries: only a listener gives a message up, once it has stored
     * the dead letter.
     */
    public static ConsumerConfiguration startingConsumerConfig(String consumer) {
        return ConsumerConfiguration.builder()
                .durable(consumer)
                .description(STARTING)
                .deliverPolicy(DeliverPolicy.New)
                .ackPolicy(AckPolicy.Explicit)
                .ackWait(STARTING_ACK_WAIT)
                .maxAckPending(MAX_UNACKNOWLEDGED)
                .build();
    }

    /** Keeps what has been fitted to the server's limits. */
    public static ConsumerConfiguration started(ConsumerConfiguration starting, Settings settings) {
        return ConsumerConfiguration.builder(starting)
                .description(null)
                .ackWait(settings.ackWait())
                .build();
    }

    /** Once false it stays so, even if a late second creation sets the mark again. */
    public static boolean isStarting(ConsumerInfo consumer) {
        return hasStartingMark(consumer) && consumer.getAckFloor().getConsumerSequence() == 0;
    }

    public static boolean hasStartingMark(ConsumerInfo consumer) {
        return STARTING.equals(consumer.getConsumerConfiguration().getDescription());
    }

    /** Whether the consumer is to acknowledge the message and skip it. */
    public static boolean isSkipped(Message message, Consumer consumer) {
        Headers headers = message.getHeaders();
        if (headers == null) {
            return false;
        }
        String onlyFor = headers.getFirst(ONLY_FOR);
        return headers.containsKey(PROBE) || (onlyFor != null && !onlyFor.equals(consumer.name()));
    }

    /** Any text as a header's value, which must be printable ASCII. */
    public static String escape(String text) {
        return URLEncoder.encode(text, UTF_8);
    }

    /** As {@link #escape}, cut to fit {@link #HEADER_ROOM} and the given bytes. */
    public static String escapeError(String error, long room) {
        var header = new StringBuilder();
        for (int point : error.codePoints().limit(MAX_ERROR_HEADER).toArray()) {
            String escaped = escape(Character.toString(point));
            if (header.length() + escaped.length() > Math.min(room, MAX_ERROR_HEADER)) {
                break;
            }
            header.append(escaped);
        }
        return header.toString();
    }

    /** Undoes {@link #escape}. What another program escaped badly is shown as it stands. */
    public static String unescape(String header) {
        try {
            return URLDecoder.decode(header, UTF_8);
        } catch (IllegalArgumentException malformed) {
            return header;
        }
    }
}
