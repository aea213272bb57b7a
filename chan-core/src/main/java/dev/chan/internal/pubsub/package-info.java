/** The direct topic, the in-memory broker, and the listeners and retries that all brokers share. */
@NullMarked
package dev.chan.internal.pubsub;

import org.jspecify.annotations.NullMarked;
