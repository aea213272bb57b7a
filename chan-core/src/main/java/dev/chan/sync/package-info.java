/**
 * Parts of a service that are tedious to get right with bare channels: {@link dev.chan.sync.Broadcast} sends each value
 * to subscribers that come and go, and {@link dev.chan.sync.SingleFlight} lets concurrent callers share one load.
 */
@NullMarked
package dev.chan.sync;

import org.jspecify.annotations.NullMarked;
