package dev.chan.internal.park;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;

/**
 * A room that is used once, as the library starts. The first run of a piece of code loads classes and links calls, which
 * allocates. That must not happen for the first time under a lock; and a class whose initializer finds the heap or the stack
 * full is lost for good.
 */
public final class Rehearsal extends Waitable {
    private Rehearsal() {}

    public static void run() {
        var room = new Rehearsal();
        var wait = new WaitState(0);
        wait.add(room, true, room, 0);
        wait.add(room, false, room, 1);
        for (WaitNode waiter = wait.first(); waiter != null; waiter = waiter.sibling) {
            room.enlist(waiter);
        }
        room.keepOutOfConvoy(true, 0);
        room.withdraw(requireNonNull(wait.first()));
        locked(room, (self, unused) -> self.closeLocked(null), room);
        wait.tryWithdraw();
        wait.wake();
        Descriptions.showInThreadName(Thread.currentThread(), wait);
        Deadlines.remaining(0);
        Headroom.require();
        Backoff.pause(0);
        CooperativeYield.isDue();
        SchedulerHook.currentRandom().nextInt();
        SchedulerHook.currentClock().now();
        Stranded.rescue();
    }

    @Override
    protected void admit(WaitNode waiter) {
        enqueue(waiter);
    }

    @Override
    public boolean mayWakeByItself() {
        return false;
    }

    @Override
    public boolean isDrained() {
        return true;
    }

    @Override
    public @Nullable String name() {
        return null;
    }

    @Override
    public String kind() {
        return "rehearsal";
    }

    @Override
    protected String fillWhileBlocked(boolean sending) {
        return "";
    }
}
