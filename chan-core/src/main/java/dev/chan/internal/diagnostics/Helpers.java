package dev.chan.internal.diagnostics;

/** Makes the brief threads that a watcher starts for itself. They belong to no run, and wake no goroutine. */
public final class Helpers {
    static final String NAME = "chan-helper";

    private Helpers() {}

    public static Thread.Builder platform() {
        return Thread.ofPlatform().daemon().name(NAME).inheritInheritableThreadLocals(false);
    }

    public static Thread.Builder virtual() {
        return Thread.ofVirtual().name(NAME).inheritInheritableThreadLocals(false);
    }
}
