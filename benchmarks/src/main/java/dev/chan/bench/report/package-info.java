/** Runs the benchmarks and their rivals in turn, and reports the ratios. */
@NullMarked
package dev.chan.bench.report;

import org.jspecify.annotations.NullMarked;
