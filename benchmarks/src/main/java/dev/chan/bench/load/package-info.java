/** Holds the image server under load, on loopback. {@link dev.chan.bench.load.LoadDriver} is the way in. */
@NullMarked
package dev.chan.bench.load;

import org.jspecify.annotations.NullMarked;
