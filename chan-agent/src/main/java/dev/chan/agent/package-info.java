/**
 * A Java agent for tests, which lets {@code dev.chan.test.Simulation} see the JDK's locks, atomics, threads, executors and
 * clocks. This package rewrites classes as they load, so that they call {@link dev.chan.agent.hooks}. It has no API.
 */
@NullMarked
package dev.chan.agent;

import org.jspecify.annotations.NullMarked;
