package dev.chan;

import dev.chan.internal.select.SendArm;

/**
 * One alternative of a {@link Select#choose(Arm...) choose}. Every {@link RecvChan} is one, and stands for
 * {@code case v, ok := <-ch:}. For {@code case ch <- v:} use {@link SendChan#sending}, and to switch an arm off put
 * {@link Chan#never} in its place.
 */
public sealed interface Arm permits RecvChan, SendArm {}
