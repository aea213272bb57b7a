package dev.chan.examples;

import dev.chan.Chan;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;

/** A channel's figures as Micrometer gauges. A gauge holds its channel weakly, so pass the channel and not a view. */
final class ChanGauges {
    private ChanGauges() {}

    static void register(MeterRegistry registry, String name, Chan<?> chan) {
        Gauge.builder("chan.length", chan, c -> c.stats().len())
                .tag("chan", name)
                .register(registry);
        Gauge.builder("chan.blocked.senders", chan, c -> c.stats().blockedSenders())
                .tag("chan", name)
                .register(registry);
        Gauge.builder("chan.blocked.receivers", chan, c -> c.stats().blockedReceivers())
                .tag("chan", name)
                .register(registry);
    }

    public static void main(String[] args) throws InterruptedException {
        var registry = new SimpleMeterRegistry();
        try (Chan<String> jobs = Chan.buffered(8)) {
            register(registry, "jobs", jobs);
            jobs.send("resize");
            System.out.println(registry.getMetersAsString());
        }
    }
}
