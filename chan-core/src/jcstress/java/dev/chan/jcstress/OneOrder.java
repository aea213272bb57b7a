package dev.chan.jcstress;

import static dev.chan.Select.prioritized;
import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import dev.chan.Chan;
import dev.chan.RecvResult;
import dev.chan.SendResult;
import java.util.concurrent.ThreadLocalRandom;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.ZZ_Result;

/**
 * All operations, on all channels, fall in one order. A model checker that runs one thread at a time cannot break this,
 * but a processor's store buffer can, even on x86.
 */
public final class OneOrder {
    private OneOrder() {}

    @JCStressTest
    @State
    @Outcome(id = "false, false", expect = FORBIDDEN, desc = "Each receive came before the other's send.")
    @Outcome(expect = ACCEPTABLE, desc = "At least one saw the other's send.")
    public static class SendThenPollTheOther {
        private final Chan<Integer> left = Fixtures.anyWithBuffer();
        private final Chan<Integer> right = Fixtures.anyWithBuffer();

        @Actor
        public void first(ZZ_Result result) {
            result.r1 = sendThenPoll(left, right);
        }

        @Actor
        public void second(ZZ_Result result) {
            result.r2 = sendThenPoll(right, left);
        }

        /** A prioritized select takes the locked path for its later cases, so both paths are covered. */
        private static boolean sendThenPoll(Chan<Integer> own, Chan<Integer> other) {
            if (ThreadLocalRandom.current().nextBoolean()) {
                own.trySend(1);
            } else {
                Fixtures.blocking(() -> prioritized(Chan.never().onRecv(none -> 0), own.onSend(1, () -> 1)));
            }
            return other.tryRecv() instanceof RecvResult.Value;
        }
    }

    @JCStressTest
    @State
    @Outcome(id = "false, false", expect = FORBIDDEN, desc = "Each look came before the other's close.")
    @Outcome(expect = ACCEPTABLE, desc = "At least one saw the other's close.")
    public static class CloseThenLookAtTheOther {
        private final Chan<Integer> left = Fixtures.any();
        private final Chan<Integer> right = Fixtures.any();

        @Actor
        public void first(ZZ_Result result) {
            left.close();
            result.r1 = right.isClosed();
        }

        @Actor
        public void second(ZZ_Result result) {
            right.close();
            result.r2 = left.tryRecv() instanceof RecvResult.Closed;
        }
    }

    @JCStressTest
    @State
    @Outcome(id = "true, true", expect = ACCEPTABLE, desc = "Sent before the close, and received.")
    @Outcome(id = "false, false", expect = ACCEPTABLE, desc = "Refused, and not received.")
    @Outcome(expect = FORBIDDEN, desc = "Lost behind the close, or delivered although refused.")
    public static class SendAgainstClose {
        private final Chan<Integer> chan = Fixtures.anyWithBuffer();

        @Actor
        public void sender(ZZ_Result result) {
            result.r1 = chan.trySend(1) == SendResult.SENT;
        }

        @Actor
        public void closer(ZZ_Result result) {
            chan.close();
            result.r2 = chan.tryRecv() instanceof RecvResult.Value;
        }
    }
}
