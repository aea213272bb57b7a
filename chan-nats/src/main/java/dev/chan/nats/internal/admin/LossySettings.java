package dev.chan.nats.internal.admin;

import dev.chan.nats.internal.client.Consumer;
import dev.chan.nats.internal.client.Format;
import dev.chan.pubsub.BrokerException;
import io.nats.client.api.AckPolicy;
import io.nats.client.api.ConsumerConfiguration;
import io.nats.client.api.ConsumerInfo;
import io.nats.client.api.DeliverPolicy;
import io.nats.client.api.DiscardPolicy;
import io.nats.client.api.PersistMode;
import io.nats.client.api.RetentionPolicy;
import io.nats.client.api.StorageType;
import io.nats.client.api.StreamConfiguration;
import java.time.Duration;
import java.time.Instant;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Refuses a stream or consumer that someone else has set up in a way that would lose messages, and names each way. */
public final class LossySettings {
    private final List<String> found = new ArrayList<>();

    private LossySettings() {}

    public static void checkTopic(String action, Format topic, StreamConfiguration stream) {
        var check = ofStream(stream, topic.subject());
        check.refuse(
                stream.getRetentionPolicy() == RetentionPolicy.WorkQueue,
                "retention is workqueue, so only one subscription gets a message");
        check.finish(action, "the stream " + topic.stream());
    }

    public static void checkDeadLetters(String action, Format topic, StreamConfiguration stream) {
        var check = ofStream(stream, topic.deadSubject());
        check.refuse(
                stream.getRetentionPolicy() != RetentionPolicy.Limits,
                "retention is " + stream.getRetentionPolicy() + ", not limits");
        check.finish(action, "the stream " + topic.deadStream());
    }

    private static LossySettings ofStream(StreamConfiguration stream, String subject) {
        var check = new LossySettings();
        boolean evicts = stream.getDiscardPolicy() != DiscardPolicy.New;
        check.refuse(isSet(stream.getMaxAge()), "max_age expires them");
        check.refuse(evicts && stream.getMaxMsgs() > 0, "max_msgs with discard old evicts them");
        check.refuse(evicts && stream.getMaxBytes() > 0, "max_bytes with discard old evicts them");
        check.refuse(
                stream.getMaxMsgsPerSubject() > 0 && !stream.isDiscardNewPerSubject(),
                "max_msgs_per_subject evicts them");
        check.refuse(stream.getStorageType() != StorageType.File, "storage is memory");
        check.refuse(stream.getPersistMode() == PersistMode.Async, "persist_mode is async");
        check.refuse(stream.getNoAck(), "no_ack leaves sends unanswered");
        check.refuse(!anyMatches(stream.getSubjects(), subject), "its subjects leave out " + subject);
        return check;
    }

    /** {@code lastSequence} is the stream's. */
    static void checkConsumer(String action, Consumer consumer, ConsumerInfo info, long lastSequence) {
        ConsumerConfiguration config = info.getConsumerConfiguration();
        List<String> filters = config.getFilterSubjects();
        ZonedDateTime start = config.getStartTime();
        boolean unused = info.getDelivered().getConsumerSequence() == 0;
        var check = new LossySettings();
        check.refuse(
                config.getDeliverSubject() != null || config.getAckPolicy() != AckPolicy.Explicit,
                "by its deliver_subject or ack_policy, it is not a pull consumer with explicit acknowledgement");
        check.refuse(config.getMaxDeliver() > 0, "max_deliver drops them with no dead letter");
        check.refuse(isSet(config.getInactiveThreshold()), "inactive_threshold deletes it when nobody listens");
        check.refuse(config.isHeadersOnly(), "headers_only leaves out their values");
        check.refuse(config.isMemStorage(), "mem_storage forgets it in a restart");
        check.refuse(
                filters != null
                        && !filters.isEmpty()
                        && !anyMatches(filters, consumer.topic().subject()),
                "filter_subject leaves them out");
        check.refuse(
                unused
                        && config.getDeliverPolicy() == DeliverPolicy.ByStartSequence
                        && config.getStartSequence() > lastSequence + 1,
                "opt_start_seq skips them");
        check.refuse(unused && start != null && start.toInstant().isAfter(Instant.now()), "opt_start_time skips them");
        check.finish(action, "the consumer " + consumer.name() + " of the stream " + consumer.topic().stream());
    }

    private static boolean isSet(@Nullable Duration duration) {
        return duration != null && duration.isPositive();
    }

    private static boolean anyMatches(List<String> patterns, String subject) {
        return patterns.stream().anyMatch(pattern -> matches(pattern.split("\\.", -1), subject.split("\\.", -1)));
    }

    private static boolean matches(String[] pattern, String[] subject) {
        for (int i = 0; i < Math.min(pattern.length, subject.length); i++) {
            if (pattern[i].equals(">")) {
                return true;
            }
            if (!pattern[i].equals("*") && !pattern[i].equals(subject[i])) {
                return false;
            }
        }
        return pattern.length == subject.length;
    }

    private void refuse(boolean lossy, String why) {
        if (lossy) {
            found.add(why);
        }
    }

    private void finish(String action, String what) {
        if (!found.isEmpty()) {
            throw new BrokerException("cannot " + action + ": " + what + " would lose messages ("
                    + String.join("; ", found) + "); change it on the server, or delete it");
        }
    }
}
