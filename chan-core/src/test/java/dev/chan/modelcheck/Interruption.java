package dev.chan.modelcheck;

import java.util.function.IntSupplier;

/** One interrupt within a race. It must end exactly one call, or else stay in the flag. */
final class Interruption {
    private volatile Thread victim;
    private volatile boolean sent;

    void send() {
        while (victim == null) {
            Thread.onSpinWait();
        }
        victim.interrupt();
        sent = true;
    }

    /** Runs work that counts its InterruptedExceptions, and leaves the thread with its flag clear for the next race. */
    void suffer(IntSupplier work) {
        victim = Thread.currentThread();
        int thrown = work.getAsInt();
        while (!sent) {
            Thread.onSpinWait();
        }
        if (thrown + (Thread.interrupted() ? 1 : 0) != 1) {
            throw new IllegalStateException("the interrupt was lost or doubled");
        }
    }
}
