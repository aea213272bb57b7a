/**
 * Goroutines, and the means to wait for them and to stop them.
 *
 * <ul>
 *   <li>{@link dev.chan.task.Go} starts goroutines. {@link dev.chan.task.Go#run Go.run} is Go's {@code main}: it
 *       reports a failure, a deadlock or a leak where plain Java would lose it or hang.
 *   <li>{@link dev.chan.task.WaitGroup} runs a set of tasks that end and fail together. With a limit it is a worker
 *       pool.
 *   <li>{@link dev.chan.task.Context} carries cancellation, deadlines and values into a group or a select.
 * </ul>
 *
 * <p>Starting a task happens-before its first action, and its last action happens-before the return of the
 * {@code await}, {@code close} or {@code run} that waited for it.
 */
@NullMarked
package dev.chan.task;

import org.jspecify.annotations.NullMarked;
