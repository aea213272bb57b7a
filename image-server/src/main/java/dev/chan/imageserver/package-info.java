/**
 * A TCP server that answers a size with the PNG of a checkerboard, and its client.
 *
 * <p>Follow a request: {@code Server} accepts it, {@code Connection} reads its size and asks {@code Coalescer}, the
 * actor, which has {@link dev.chan.imageserver.Checkerboard} draw it once for all who want that size.
 */
@NullMarked
package dev.chan.imageserver;

import org.jspecify.annotations.NullMarked;
