/** Whole programs that are timed in a plain JVM, as the Go peer times its own. Start at {@link Measure}. */
@NullMarked
package dev.chan.bench.programs;

import org.jspecify.annotations.NullMarked;
