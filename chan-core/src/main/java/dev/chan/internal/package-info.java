/** What the engine and the deadlock detector say to each other. Not exported, and no part of the API. */
@NullMarked
package dev.chan.internal;

import org.jspecify.annotations.NullMarked;
