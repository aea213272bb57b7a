/**
 * Watching goroutines from outside: whether they stand still, who else could wake them, where in the user's code they
 * are, and reports on all that. It knows nothing of a run's insides. Not exported.
 */
@NullMarked
package dev.chan.internal.diagnostics;

import org.jspecify.annotations.NullMarked;
