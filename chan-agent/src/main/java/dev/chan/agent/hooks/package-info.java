/**
 * What rewritten code calls. These classes are on the boot class path, so that the JDK's own can see them. For a thread that
 * is in no simulation, each hook does what the code did before; while no simulation runs, finding that out is one read of a
 * static field.
 */
@NullMarked
package dev.chan.agent.hooks;

import org.jspecify.annotations.NullMarked;
