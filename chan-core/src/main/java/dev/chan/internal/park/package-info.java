/**
 * How a thread waits: when it spins, how it queues and parks, and who may end its wait. It knows no kind of channel.
 * {@link dev.chan.internal.park.SchedulerHook} is the one seam through which a simulation takes over. Not exported.
 */
@NullMarked
package dev.chan.internal.park;

import org.jspecify.annotations.NullMarked;
