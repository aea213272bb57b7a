/** How a select runs, for {@code choose} and {@code select} alike. Start at {@code Selection}. Not exported. */
@NullMarked
package dev.chan.internal.select;

import org.jspecify.annotations.NullMarked;
