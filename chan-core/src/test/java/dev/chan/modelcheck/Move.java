package dev.chan.modelcheck;

/** A send of a value, or with none a receive, on one of a script's two channels. */
record Move(int channel, Integer value) {
    static final int A = 0;
    static final int B = 1;

    static Move put(int channel, int value) {
        return new Move(channel, value);
    }

    static Move take(int channel) {
        return new Move(channel, null);
    }

    boolean sends() {
        return value != null;
    }

    @Override
    public String toString() {
        String name = channel == A ? "a" : "b";
        return sends() ? name + "<-" + value : "<-" + name;
    }
}
