/** The two directions of {@link dev.chan.interop.Flows}. */
@NullMarked
package dev.chan.internal.interop;

import org.jspecify.annotations.NullMarked;
