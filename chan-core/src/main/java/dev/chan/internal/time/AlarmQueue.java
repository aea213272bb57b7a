package dev.chan.internal.time;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The alarms of one clock, as a binary heap from which any can be removed. Not thread-safe. */
public final class AlarmQueue {
    private static final int MIN_LENGTH = 16;

    private @Nullable Alarm[] heap = new Alarm[MIN_LENGTH];
    private int size;
    private long added;

    /** The earliest, and of equals the one that was added first. */
    public @Nullable Alarm first() {
        return heap[0];
    }

    public void add(Alarm alarm) {
        if (size == heap.length) {
            heap = Arrays.copyOf(heap, 2 * size);
        } else if (heap.length > MIN_LENGTH && size < heap.length / 4) {
            heap = Arrays.copyOf(heap, heap.length / 2);
        }
        alarm.sequence = added++;
        rise(alarm, size++);
    }

    /** Does nothing if the alarm is not here. */
    public void remove(Alarm alarm) {
        int gap = alarm.index;
        if (gap == Alarm.NOT_SET || gap >= size || !alarm.equals(heap[gap])) {
            return;
        }
        Alarm last = at(size - 1);
        heap[--size] = null;
        if (gap < size) {
            rise(last, sink(gap));
        }
        alarm.index = Alarm.NOT_SET;
    }

    /** Moves a gap down to a leaf, and returns that leaf. */
    private int sink(int gap) {
        for (int child = 2 * gap + 1; child < size; child = 2 * gap + 1) {
            int earlier = child + 1 < size && precedes(at(child + 1), at(child)) ? child + 1 : child;
            place(at(earlier), gap);
            gap = earlier;
        }
        return gap;
    }

    /** Puts the alarm into the gap, or as far above it as it belongs. */
    private void rise(Alarm alarm, int gap) {
        while (gap > 0 && precedes(alarm, at((gap - 1) / 2))) {
            place(at((gap - 1) / 2), gap);
            gap = (gap - 1) / 2;
        }
        place(alarm, gap);
    }

    private void place(Alarm alarm, int index) {
        heap[index] = alarm;
        alarm.index = index;
    }

    private Alarm at(int index) {
        return requireNonNull(heap[index]);
    }

    private static boolean precedes(Alarm one, Alarm other) {
        return one.deadline != other.deadline ? one.deadline < other.deadline : one.sequence < other.sequence;
    }
}
