/** The twins of the everyday programs, on the libraries that a JVM user would pick instead. The sizes are the same. */
@NullMarked
package dev.chan.bench.rivals;

import org.jspecify.annotations.NullMarked;
