package dev.chan;

import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.testing.Kind;
import dev.chan.testing.Mishap;
import dev.chan.testing.OwnJvm;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Makes each operation with every amount of stack left, from none to enough. The partners are platform threads, since an
 * overflow inside the JDK's own waking of a virtual thread can strand that thread, whatever called it.
 */
class StackOverflowTest {
    @ParameterizedTest
    @ValueSource(strings = {"-Xint", "-XX:TieredStopAtLevel=1", "-XX:+TieredCompilation"})
    void theErrorIsThrownAndNothingStaysLocked(String mode) throws Exception {
        OwnJvm.assertSucceeds(EveryDepth.class, mode, "-Xss256k");
    }

    /** An interpreted frame can overflow where the compiled calls just before it did not. */
    @Test
    void anOverflowWhileSpinningLeavesTheExchangeSlotFree() throws Exception {
        OwnJvm.assertSucceeds(
                EveryDepth.class,
                "-Xcomp",
                "-XX:TieredStopAtLevel=1",
                "-XX:CompileCommand=exclude,dev.chan.internal.channel.ExchangeSlots::spin",
                "-Xss256k");
    }

    static final class EveryDepth {
        private static final int MAX_TRIES = 400;

        private Mishap mishap;
        private int framesToSpare;
        private int unwound;
        private boolean overflowed;

        public static void main(String[] args) throws InterruptedException {
            var test = new EveryDepth();
            int overflows = 0;
            for (Kind kind : Mishap.kinds()) {
                for (Mishap.Operation operation : Mishap.Operation.values()) {
                    for (Mishap.Setting setting : Mishap.Setting.values()) {
                        overflows += test.sweep(() -> new Mishap(
                                kind, operation, setting, Thread.ofPlatform().daemon()));
                    }
                }
            }
            assertTrue(overflows > 100, "hardly any operation overflowed");
        }

        /** Returns how many depths overflowed. */
        private int sweep(Supplier<Mishap> mishaps) throws InterruptedException {
            // A class whose initializer overflows is lost for good, in any library.
            Mishap first = mishaps.get();
            first.perform();
            first.finish();
            for (framesToSpare = 0; framesToSpare < MAX_TRIES; framesToSpare++) {
                mishap = mishaps.get();
                unwound = 0;
                overflowed = false;
                descend();
                if (overflowed) {
                    mishap.unparkPartner(); // The overflow may have struck just as it was to be woken.
                } else {
                    mishap.assertServedPartnerWakes();
                }
                Throwable cause = mishap.finish();
                assertTrue(cause == null || (overflowed && cause instanceof StackOverflowError), mishap::toString);
                // The value in hand may be lost with the stack, as it would be a line later.
                assertTrue(cause != null || Math.abs(mishap.lost()) <= (overflowed ? 3 : 0), mishap::toString);
                if (!overflowed) {
                    break;
                }
            }
            return framesToSpare;
        }

        @SuppressWarnings("InfiniteRecursion") // The overflow is the aim.
        private void descend() throws InterruptedException {
            try {
                descend();
            } catch (StackOverflowError bottom) {
                unwound = 0;
            }
            if (unwound++ == framesToSpare) {
                try {
                    mishap.perform();
                } catch (StackOverflowError e) {
                    overflowed = true;
                }
            }
        }
    }
}
