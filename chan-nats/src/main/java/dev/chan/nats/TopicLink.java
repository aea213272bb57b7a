package dev.chan.nats;

/** What a broker keeps for one topic, whatever types it is used with. */
record TopicLink(Format format, ConsumerCheck consumers, Starts starts, Sender sender) {
    static TopicLink open(Link link, Format format, Sends sends) {
        var consumers = new ConsumerCheck(link, format);
        var starts = new Starts(link, format);
        return new TopicLink(format, consumers, starts, new Sender(link, format, consumers, starts, sends));
    }
}
