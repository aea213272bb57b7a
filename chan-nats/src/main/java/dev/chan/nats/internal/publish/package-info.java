/** Sending. */
@NullMarked
package dev.chan.nats.internal.publish;

import org.jspecify.annotations.NullMarked;
