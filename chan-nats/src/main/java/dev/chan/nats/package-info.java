/**
 * A {@link dev.chan.pubsub.Broker} on NATS JetStream, whose messages outlive processes and cross machines. Start at
 * {@link dev.chan.nats.NatsBroker}.
 */
@NullMarked
package dev.chan.nats;

import org.jspecify.annotations.NullMarked;
