import org.jspecify.annotations.NullMarked;

/** Topics across machines, on NATS JetStream. Start at {@link dev.chan.nats.NatsBroker}. */
@NullMarked
@SuppressWarnings({"requires-automatic", "requires-transitive-automatic"}) // jnats names its module in its manifest.
module dev.chan.nats {
    requires transitive dev.chan;
    requires transitive io.nats.jnats;
    requires transitive tools.jackson.databind;

    exports dev.chan.nats;

    // jnats constructs its data port by reflection.
    exports dev.chan.nats.internal.client to
            io.nats.jnats;
}
