package dev.chan.modelcheck;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.RecvChan;
import dev.chan.internal.task.Members;
import dev.chan.testing.Effort;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Goroutines leave their set without its lock, and whoever waits for it must be told of the end: then, and no sooner. */
@Tag("model-check")
class TaskSetRacesTest {
    @Test
    void leavingAgainstJoiningAndWaiting() {
        Explorer.explore(
                Effort.of(200, 2_000),
                List.<Supplier<Race>>of(
                        () -> lastTwoLeaveAsAWaiterComes(2),
                        () -> lastTwoLeaveAsAWaiterComes(4),
                        () -> lastTwoLeaveAsAWaiterComes(5),
                        TaskSetRacesTest::memberAddsAnotherAndLeaves,
                        TaskSetRacesTest::newcomerIsRefusedOrAwaited));
    }

    /** Four fill the first block, and a fifth opens another. */
    private static Race lastTwoLeaveAsAWaiterComes(int count) {
        var members = new Members(count, count);
        for (int i = 1; i < count - 1; i++) {
            members.leave(i);
        }
        Callable<RecvChan<Void>> waitAndLeave = () -> {
            RecvChan<Void> done = members.done();
            assertFalse(done.isClosed());
            members.leave(count - 1);
            return done;
        };
        return new Duel<>(waitAndLeave, () -> leave(members, 0), (done, left) -> assertTrue(done.isClosed()));
    }

    private static Race memberAddsAnotherAndLeaves() {
        var members = new Members(2, 1);
        Callable<Boolean> relay = () -> members.join(1) && leave(members, 0) && leave(members, 1);
        Callable<Long> await = () -> {
            members.done().recvOrNull();
            return members.ended();
        };
        return new Duel<>(relay, await, (joined, ended) -> assertEquals(2, ended));
    }

    private static Race newcomerIsRefusedOrAwaited() {
        var members = new Members(2, 1);
        Callable<Boolean> comeLate = () -> leave(members, 0) && members.join(1) && leave(members, 1);
        Callable<Long> close = () -> {
            members.awaitAndSeal();
            return members.ended();
        };
        return new Duel<>(comeLate, close, (joined, ended) -> assertEquals(joined ? 2 : 1, ended));
    }

    private static boolean leave(Members members, int goroutine) {
        members.leave(goroutine);
        return true;
    }
}
