/**
 * The workings of {@code dev.chan.task}. Whoever stops a goroutine records that first, and every later decision is read
 * from such a record or from an exception's type, never from its message or its stack.
 *
 * <ul>
 *   <li>Why was it stopped? A {@link dev.chan.internal.task.Cancellation}, held by a context or a set of goroutines.
 *   <li>Whose interrupt is this? The thread's {@code StopState}.
 *   <li>Which failure is the root? {@link dev.chan.internal.task.Failures}.
 *   <li>Who may work? The holders of a group's {@link dev.chan.internal.task.Permits}.
 * </ul>
 */
@NullMarked
package dev.chan.internal.task;

import org.jspecify.annotations.NullMarked;
