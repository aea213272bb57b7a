/** One chain of steps as a pipeline, and in Reactor. */
@NullMarked
package dev.chan.bench.pipelines;

import org.jspecify.annotations.NullMarked;
