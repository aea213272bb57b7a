/** The kinds of channel. Start at {@code AbstractChannel}. Not exported. */
@NullMarked
package dev.chan.internal.channel;

import org.jspecify.annotations.NullMarked;
