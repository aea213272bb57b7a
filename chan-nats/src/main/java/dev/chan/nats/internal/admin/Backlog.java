package dev.chan.nats.internal.admin;

import dev.chan.nats.internal.client.Api;
import dev.chan.nats.internal.client.Client;
import dev.chan.nats.internal.client.Consumer;
import dev.chan.nats.internal.client.Deadline;
import dev.chan.nats.internal.client.Format;
import dev.chan.nats.internal.client.ServerErrors.Denied;
import io.nats.client.JetStreamApiException;
import io.nats.client.api.ConsumerInfo;
import io.nats.client.api.StreamInfo;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;

/**
 * Counts a subscription's backlog. The server's count includes the dead letters that were sent again to other
 * subscriptions, so each of those leaves a note. Without its note, one counts until a listener has skipped it.
 */
public final class Backlog {
    private Backlog() {}

    public static OptionalLong of(Client client, Consumer consumer) {
        return client.call("count the backlog of " + consumer, api -> {
            Optional<ConsumerInfo> found = consumer.findStarted().make(api);
            if (found.isEmpty()) {
                return OptionalLong.empty();
            }
            ConsumerInfo info = found.get();
            long others = info.getNumPending() == 0
                    ? 0
                    : client.tryOnce(api.deadline(), same -> forOthers(same, consumer, info))
                            .orElse(0L);
            return OptionalLong.of(info.getNumAckPending() + Math.max(0, info.getNumPending() - others));
        });
    }

    /** Notes that the message of this sequence number is for the one consumer. */
    public static void noteOnlyFor(Client client, Consumer consumer, long sequence, Deadline deadline)
            throws InterruptedException {
        var unusedNote = client.tryOnce(deadline, api -> {
            Optional<StreamInfo> stream = api.stream(consumer.topic().stream());
            return stream.isEmpty()
                    ? 0
                    : Notes.write(
                            api, consumer.topic().onlyForNotes(stream.get()) + sequence + "." + consumer.name(), "");
        });
    }

    private static long forOthers(Api api, Consumer consumer, ConsumerInfo info)
            throws IOException, JetStreamApiException, Denied, InterruptedException {
        Optional<StreamInfo> stream = api.stream(consumer.topic().stream());
        if (stream.isEmpty()) {
            return 0;
        }
        String prefix = consumer.topic().onlyForNotes(stream.get());
        List<String> notes = api.subjects(Format.NOTES, prefix + "*.*");
        return notes.stream()
                .map(subject -> subject.substring(prefix.length()).split("\\.", 2))
                .filter(note -> note[0].matches("[0-9]{1,18}") && !note[1].equals(consumer.name()))
                .filter(note -> Long.parseLong(note[0]) > info.getDelivered().getStreamSequence())
                .count();
    }
}
