/** What every other part may use. Not exported. */
@NullMarked
package dev.chan.internal;

import org.jspecify.annotations.NullMarked;
