/**
 * Goroutines, and the means to wait for them and to stop them.
 *
 * <ul>
 *   <li>{@link dev.chan.task.Go} starts goroutines. {@link dev.chan.task.Go#run Go.run} is Go's {@code main}: it
 *       reports a failure, a deadlock or a leak where plain Java would lose it or hang.
 *   <li>{@link dev.chan.task.WaitGroup} waits for a set of tasks. With a limit it is a worker pool.
 *   <li>{@link dev.chan.task.Context} carries cancellation and deadlines into a select.
 * </ul>
 *
 * <p>Starting a task happens-before its first action, and its last action happens-before the return of the
 * {@code await}, {@code close} or {@code run} that waited for it.
 */
@NullMarked
package dev.chan.task;

import org.jspecify.annotations.NullMarked;
