package dev.chan.internal.task;

import java.util.Collection;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import org.jspecify.annotations.Nullable;

/**
 * The slots of up to 32 goroutines that joined a {@link TaskSet} one after another. A goroutine leaves with one atomic
 * addition here, and only the last of a block takes the set's lock. So those that end do not hold up those that start.
 *
 * <h2>States of a slot</h2>
 *
 * <pre>
 *   unused    null          its bit in "vacated" is clear; the set fills it, or gives it up, under its lock
 *   member    a goroutine   its bit is clear
 *   leaving   a goroutine   its bit is set; whoever waits for the set has yet to wait for this thread's death
 *   free      null          its bit is set; it is never used again
 * </pre>
 *
 * Each bit is set once, so exactly one thread sets the last, and that one has the set {@linkplain TaskSet#retire retire} the
 * block. Anyone may free a slot whose thread is dead.
 */
final class TaskBlock {
    static final int MIN_LENGTH = 4;
    static final int MAX_LENGTH = Integer.SIZE;

    private static final AtomicIntegerFieldUpdater<TaskBlock> VACATED =
            AtomicIntegerFieldUpdater.newUpdater(TaskBlock.class, "vacated");
    private static final int ALL = -1;

    private final TaskSet set;
    private final @Nullable Goroutine[] slots;

    // The bits beyond the slots are set from the start.
    private volatile int vacated;

    // Guarded by the set's lock.
    @Nullable
    TaskBlock older;

    @Nullable
    TaskBlock newer;

    TaskBlock(TaskSet set, int length) {
        this.set = set;
        this.slots = new Goroutine[length];
        VACATED.lazySet(this, bitsFrom(length)); // The set's lock publishes it.
    }

    int length() {
        return slots.length;
    }

    void fill(int slot, Goroutine goroutine) {
        slots[slot] = goroutine;
    }

    /** Gives up the slots from this one on, which are unused. Returns whether that leaves the block with no member. */
    boolean giveUpFrom(int slot) {
        return vacate(bitsFrom(slot) & ~bitsFrom(slots.length)) == ALL;
    }

    /** For a member that has done all its work. */
    void leave(int slot) {
        int remaining = ~vacate(1 << slot);
        if (remaining == 0) {
            set.retire(this);
        } else if (Integer.bitCount(Integer.bitCount(remaining)) == 1 && slots.length > MIN_LENGTH) {
            // Each time that half are gone, so a member that lives long keeps few of its dead neighbours in memory.
            freeTheDead();
        }
    }

    private int vacate(int bits) {
        return VACATED.addAndGet(this, bits);
    }

    /** Frees the slots whose threads are dead, and says whether one is still leaving. */
    boolean freeTheDead() {
        boolean anyLeaving = false;
        for (int bits = vacated & ~bitsFrom(slots.length); bits != 0; bits &= bits - 1) {
            int slot = Integer.numberOfTrailingZeros(bits);
            Goroutine former = slots[slot];
            if (former != null && former.thread().isAlive()) {
                anyLeaving = true;
            } else if (former != null) {
                slots[slot] = null;
            }
        }
        return anyLeaving;
    }

    /** For a retired block: adds the threads that it has not yet found dead. */
    void addLeavingTo(Collection<Thread> found) {
        for (Goroutine former : slots) {
            if (former != null) {
                found.add(former.thread());
            }
        }
    }

    /** Under the set's lock: adds its members, newest first. */
    void addMembersTo(Collection<Goroutine> found) {
        for (int slot = slots.length - 1; slot >= 0; slot--) {
            Goroutine entry = slots[slot];
            if (entry != null && (vacated & (1 << slot)) == 0) {
                found.add(entry);
            }
        }
    }

    /** How many slots have a member or are unused. */
    int remaining() {
        return Integer.bitCount(~vacated);
    }

    private static int bitsFrom(int slot) {
        return (int) (-1L << slot);
    }
}
