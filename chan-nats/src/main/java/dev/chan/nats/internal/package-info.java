/** A topic on JetStream, put together from the packages below. */
@NullMarked
package dev.chan.nats.internal;

import org.jspecify.annotations.NullMarked;
