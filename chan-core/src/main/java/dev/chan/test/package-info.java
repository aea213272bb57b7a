/**
 * Testing concurrent code: {@link dev.chan.test.Simulation} runs it in virtual time, under schedules that a seed decides.
 * It needs no test framework.
 */
@NullMarked
package dev.chan.test;

import org.jspecify.annotations.NullMarked;
