/** Topics beside their peers: the direct topic and Guava's event bus, the NATS broker and bare jnats. */
@NullMarked
package dev.chan.bench.topics;

import org.jspecify.annotations.NullMarked;
