/** Measurements that are not times per operation: memory, idle cost and scaling. */
@NullMarked
package dev.chan.bench.probe;

import org.jspecify.annotations.NullMarked;
