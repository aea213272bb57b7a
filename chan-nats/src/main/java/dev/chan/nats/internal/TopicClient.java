package dev.chan.nats.internal;

import dev.chan.nats.internal.admin.ConsumerStarter;
import dev.chan.nats.internal.admin.Trimmer;
import dev.chan.nats.internal.client.Client;
import dev.chan.nats.internal.client.Format;
import dev.chan.nats.internal.publish.ConsumerCheck;
import dev.chan.nats.internal.publish.InFlightSends;
import dev.chan.nats.internal.publish.Sender;

/** What a broker keeps for one topic, whatever types it is used with. */
public record TopicClient(
        Format format, ConsumerCheck consumers, ConsumerStarter starter, Trimmer trimmer, Sender sender) {
    public static TopicClient open(Client client, Format format, InFlightSends sends) {
        var trimmer = new Trimmer(client, format);
        var consumers = new ConsumerCheck(client, format, trimmer);
        var starter = new ConsumerStarter(client, format, trimmer);
        return new TopicClient(
                format, consumers, starter, trimmer, new Sender(client, format, consumers, starter, trimmer, sends));
    }

    public void close() {
        consumers.close();
    }
}
