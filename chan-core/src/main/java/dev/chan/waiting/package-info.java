/**
 * How threads wait: lines, waits, patience, backoff and the clock. It knows no kind of channel. {@link
 * dev.chan.waiting.Seat} is the one seam through which a simulation takes over time and scheduling. Not exported.
 */
@NullMarked
package dev.chan.waiting;

import org.jspecify.annotations.NullMarked;
