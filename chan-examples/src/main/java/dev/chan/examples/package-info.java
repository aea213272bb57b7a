/** Small programs, one idea each. {@code chan-examples/run.sh} lists them and runs one by name. */
@NullMarked
package dev.chan.examples;

import org.jspecify.annotations.NullMarked;
