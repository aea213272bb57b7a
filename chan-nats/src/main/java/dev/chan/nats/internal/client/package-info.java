/** The connection, requests to JetStream, and the stored format. The other packages build on it. */
@NullMarked
package dev.chan.nats.internal.client;

import org.jspecify.annotations.NullMarked;
