/** How fast simulations run. */
@NullMarked
package dev.chan.bench.simulation;

import org.jspecify.annotations.NullMarked;
