/**
 * Bridges between channels and the rest of Java: {@link dev.chan.interop.Flows} for reactive streams in both
 * directions, and {@link dev.chan.interop.Futures} for a result that is yet to come.
 *
 * <p>The far side of a bridge is out of sight, so waiting on a bridged channel is never reported as a deadlock or a
 * leak.
 */
@NullMarked
package dev.chan.interop;

import org.jspecify.annotations.NullMarked;
