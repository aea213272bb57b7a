package dev.chan;

/** An arm that sends. */
record Sending(Channel<?> channel, Object value) implements Arm {
    @Override
    public String toString() {
        return "sending on " + channel;
    }
}
