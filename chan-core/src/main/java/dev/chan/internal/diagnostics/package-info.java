/**
 * Goroutines as seen from outside. {@link dev.chan.internal.diagnostics.DeadlockDetector} proves that a run is
 * deadlocked, once {@link dev.chan.internal.diagnostics.ExternalActivity} finds nothing else that could wake it, and
 * {@link dev.chan.internal.diagnostics.Report} says where in the user's code each goroutine is. Not exported.
 */
@NullMarked
package dev.chan.internal.diagnostics;

import org.jspecify.annotations.NullMarked;
