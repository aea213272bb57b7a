/** What the engine tells the packages above it. Not exported, and no part of the API. */
@NullMarked
package dev.chan.internal;

import org.jspecify.annotations.NullMarked;
