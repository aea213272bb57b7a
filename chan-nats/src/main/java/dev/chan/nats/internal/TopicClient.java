package dev.chan.nats.internal;

import dev.chan.nats.internal.admin.ConsumerStarter;
import dev.chan.nats.internal.client.Client;
import dev.chan.nats.internal.client.Format;
import dev.chan.nats.internal.publish.ConsumerCheck;
import dev.chan.nats.internal.publish.InFlightSends;
import dev.chan.nats.internal.publish.Sender;

/** What a broker keeps for one topic, whatever types it is used with. */
public record TopicClient(Format format, ConsumerCheck consumers, ConsumerStarter starter, Sender sender) {
    public static TopicClient open(Client client, Format format, InFlightSends sends) {
        var consumers = new ConsumerCheck(client, format);
        var starter = new ConsumerStarter(client, format);
        return new TopicClient(format, consumers, starter, new Sender(client, format, consumers, starter, sends));
    }
}
