/** What the packages above the channels may tell a channel, beyond the public API. Not exported. */
@NullMarked
package dev.chan.internal;

import org.jspecify.annotations.NullMarked;
