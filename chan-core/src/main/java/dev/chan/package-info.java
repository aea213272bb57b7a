/** Channels. */
@NullMarked
package dev.chan;

import org.jspecify.annotations.NullMarked;
