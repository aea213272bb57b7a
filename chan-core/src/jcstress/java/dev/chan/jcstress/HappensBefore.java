package dev.chan.jcstress;

import static dev.chan.jcstress.Fixtures.blocking;
import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import dev.chan.Chan;
import dev.chan.RecvResult;
import dev.chan.Select;
import dev.chan.jcstress.Fixtures.Box;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.II_Result;
import org.openjdk.jcstress.infra.results.I_Result;

/** What a thread wrote before a channel operation is seen by the thread that sees that operation. */
public final class HappensBefore {
    private HappensBefore() {}

    @JCStressTest
    @State
    @Outcome(id = "0, 0", expect = ACCEPTABLE, desc = "Not sent yet.")
    @Outcome(id = "1, 1", expect = ACCEPTABLE, desc = "Received, with all earlier writes.")
    @Outcome(expect = FORBIDDEN, desc = "Received without an earlier write.")
    public static class SendBeforeTryRecv {
        private final Chan<Box> chan = Fixtures.anyWithBuffer();
        private int earlier;

        @Actor
        public void sender() {
            earlier = 1;
            chan.trySend(new Box(1));
        }

        @Actor
        public void receiver(II_Result result) {
            if (chan.tryRecv() instanceof RecvResult.Value<Box>(Box box)) {
                result.r1 = box.content == 1 ? 1 : -1;
                result.r2 = earlier;
            }
        }
    }

    /** A lost wake-up shows here as a hang. */
    @JCStressTest
    @State
    @Outcome(id = "1, 1", expect = ACCEPTABLE, desc = "Received, with all earlier writes.")
    @Outcome(expect = FORBIDDEN, desc = "Received without an earlier write.")
    public static class BatchSendBeforeBlockedSelect {
        private final Chan<Box> chan = Fixtures.any();
        private final Chan<Box> idle = Chan.unbuffered();
        private int earlier;

        @Actor
        public void sender() {
            earlier = 1;
            blocking(() -> chan.sendBatch(List.of(new Box(1))));
        }

        @Actor
        public void receiver(II_Result result) {
            result.r1 = blocking(() -> Select.<Box>select(chan.onRecv(box -> box), idle.onRecv(box -> box))).content;
            result.r2 = earlier;
        }
    }

    @JCStressTest
    @State
    @Outcome(id = "1", expect = ACCEPTABLE, desc = "The sender sees what the receiver did first.")
    @Outcome(expect = FORBIDDEN, desc = "The send completed without the receiver's write.")
    public static class RecvBeforeTheSendThatNeededIt {
        private final Chan<Integer> chan =
                Chan.buffered(ThreadLocalRandom.current().nextInt(2));
        private int earlier;

        public RecvBeforeTheSendThatNeededIt() {
            chan.trySend(0);
        }

        @Actor
        public void receiver() {
            earlier = 1;
            blocking(chan::recv);
        }

        @Actor
        public void sender(I_Result result) {
            blocking(() -> chan.sendIfOpen(1));
            result.r1 = earlier;
        }
    }

    @JCStressTest
    @State
    @Outcome(id = "0, 0", expect = ACCEPTABLE, desc = "Still open.")
    @Outcome(id = "1, 1", expect = ACCEPTABLE, desc = "Closed, with the cause and all earlier writes.")
    @Outcome(expect = FORBIDDEN, desc = "Closed without the cause, or without an earlier write.")
    public static class FailBeforeTheRecvThatSeesIt {
        @SuppressWarnings("StaticAssignmentOfThrowable") // A stack trace for each sample would outweigh the race.
        private static final Throwable CAUSE = new IOException();

        private final Chan<Box> chan = Fixtures.any();
        private int earlier;

        @Actor
        public void closer() {
            earlier = 1;
            chan.fail(CAUSE);
        }

        @Actor
        public void receiver(II_Result result) {
            if (chan.tryRecv() instanceof RecvResult.Closed<Box>(Throwable cause)) {
                result.r1 = CAUSE.equals(cause) ? 1 : -1;
                result.r2 = earlier;
            }
        }
    }
}
