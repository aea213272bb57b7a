/** Clocks, lengths of time, and the alarms that no thread waits for. Not exported. */
@NullMarked
package dev.chan.internal.time;

import org.jspecify.annotations.NullMarked;
