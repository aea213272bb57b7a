package dev.chan.internal.select;

import dev.chan.Arm;
import dev.chan.internal.channel.AbstractChannel;

/** An arm that sends. */
public record SendArm(AbstractChannel<?> channel, Object value) implements Arm {
    @Override
    public String toString() {
        return "sending on " + channel;
    }
}
