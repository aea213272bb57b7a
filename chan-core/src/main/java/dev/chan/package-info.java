/**
 * Go's channels: typed, closeable, and selectable.
 *
 * <p>Make a {@link dev.chan.Chan}, and hand out its ends as a {@link dev.chan.SendChan} and a {@link dev.chan.RecvChan}.
 * The sender closes it or fails it, which {@code Task.closing} sees to, and the receiver's for-each loop then ends or
 * throws. {@link dev.chan.Select} waits for the first of several operations;
 * {@link dev.chan.Time} makes channels that tick, and {@link dev.chan.Request} carries a question
 * together with the channel for its answer.
 *
 * <h2>What every channel guarantees</h2>
 *
 * <ul>
 *   <li>Any thread, virtual or platform, may use it. Operations are linearizable, and values leave in the order in which
 *       they entered.
 *   <li>An operation happens wholly or not at all. One that throws {@link java.lang.InterruptedException} or times out
 *       has moved no value; one that completes as an interrupt arrives returns normally, with the flag set. Methods that
 *       can wait check the flag on entry.
 *   <li>Blocked senders, and blocked receivers, are served first come, first served.
 *   <li>A failure never looks like a clean end.
 *   <li>It keeps neither a received value nor a waiter that has left.
 *   <li>Any {@link java.time.Duration} is accepted: zero or less means not to wait.
 * </ul>
 *
 * <h2>Memory</h2>
 *
 * <p>A send happens-before the receive of its value, and a close happens-before any receive that finds the channel
 * closed. As in Go, on a channel of capacity C the start of the k-th receive happens-before the end of send k + C, so a
 * channel can serve as a lock or a semaphore.
 */
@NullMarked
package dev.chan;

import org.jspecify.annotations.NullMarked;
