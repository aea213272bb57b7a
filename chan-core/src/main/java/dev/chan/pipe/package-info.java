/**
 * Pipelines: stages joined by channels, values made on demand, and a way to see where they queue up.
 *
 * <ul>
 *   <li>{@link dev.chan.pipe.Pipeline} starts stages, each of which returns a channel, and stops them all when it is
 *       closed.
 *   <li>{@link dev.chan.pipe.DemandChan} computes a value only when somebody asks for one.
 *   <li>{@link dev.chan.pipe.ChanObserver} samples channels, to size their buffers and find the slow stage.
 * </ul>
 */
@NullMarked
package dev.chan.pipe;

import org.jspecify.annotations.NullMarked;
