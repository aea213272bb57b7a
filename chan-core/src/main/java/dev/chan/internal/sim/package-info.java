/**
 * What is behind {@link dev.chan.test.Simulation}. Start at {@link dev.chan.internal.sim.Scheduler}, which runs one thread at
 * a time; {@link dev.chan.internal.sim.Interceptor} is where the agent's calls come in. Not exported.
 */
@NullMarked
package dev.chan.internal.sim;

import org.jspecify.annotations.NullMarked;
