/** Listening, and dead letters. */
@NullMarked
package dev.chan.nats.internal.consume;

import org.jspecify.annotations.NullMarked;
