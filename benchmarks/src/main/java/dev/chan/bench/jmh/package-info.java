/** The JMH benchmarks of channels and of the image server's generator. */
@NullMarked
package dev.chan.bench.jmh;

import org.jspecify.annotations.NullMarked;
