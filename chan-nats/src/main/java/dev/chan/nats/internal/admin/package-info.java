/** Creates, checks and trims streams and consumers. */
@NullMarked
package dev.chan.nats.internal.admin;

import org.jspecify.annotations.NullMarked;
