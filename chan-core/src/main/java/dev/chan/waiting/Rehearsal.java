package dev.chan.waiting;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;

/**
 * A room that is used once, as the library starts. The first run of a piece of code loads classes and links calls, which
 * allocates. That must not happen for the first time under a lock; and a class whose initializer finds the heap or the stack
 * full is lost for good.
 */
public final class Rehearsal extends WaitRoom {
    private Rehearsal() {}

    public static void run() {
        var room = new Rehearsal();
        var wait = new Wait(0);
        wait.add(room, true, room, 0);
        wait.add(room, false, room, 1);
        for (Waiter waiter = wait.first(); waiter != null; waiter = waiter.sibling) {
            room.enlist(waiter);
        }
        room.keepOutOfConvoy(true, 0);
        room.withdraw(requireNonNull(wait.first()));
        locked(room, (self, unused) -> self.closeLocked(null), room);
        wait.tryWithdraw();
        wait.wake();
        Words.showInThreadName(Thread.currentThread(), wait);
        Nanos.until(0);
        Headroom.require();
        Backoff.pause(0);
        Breather.isDue();
        Seat.chance().nextInt();
        Clock.current().now();
        Stranded.rescue();
    }

    @Override
    protected void admit(Waiter waiter) {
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
    public String sort() {
        return "rehearsal";
    }

    @Override
    protected String fillWhileBlocked(boolean sending) {
        return "";
    }
}
