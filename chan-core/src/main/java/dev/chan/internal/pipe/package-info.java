/**
 * The stages of a pipeline. A {@link dev.chan.internal.pipe.StageSet} has stages, a {@link dev.chan.internal.pipe.Stage}
 * has outputs and workers, and the body of each kind of stage moves values through its
 * {@link dev.chan.internal.pipe.Worker}.
 *
 * <p>Each value has one owner at a time: a channel's buffer, a worker, or a stage's queue. A send either hands it over or
 * throws, and an owner that cannot hand it over discards it. That is why each is delivered or discarded exactly once.
 */
@NullMarked
package dev.chan.internal.pipe;

import org.jspecify.annotations.NullMarked;
