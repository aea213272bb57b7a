/** The JSON codec. */
@NullMarked
package dev.chan.nats.internal.codec;

import org.jspecify.annotations.NullMarked;
