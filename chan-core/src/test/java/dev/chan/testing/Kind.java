package dev.chan.testing;

import dev.chan.Chan;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;

/** A sort of channel at one capacity. */
public record Kind(Sort sort, int cap) {
    public enum Sort {
        UNBUFFERED,
        BUFFERED,
        UNBOUNDED,
        SLIDING,
        DROPPING
    }

    public static final Kind UNBUFFERED = new Kind(Sort.UNBUFFERED, 0);
    public static final Kind UNBOUNDED = new Kind(Sort.UNBOUNDED, Integer.MAX_VALUE);

    /** Every sort, at capacities 1, 2 and 3 where it has one. */
    public static List<Kind> small() {
        return List.of(
                UNBUFFERED,
                buffered(1),
                buffered(2),
                buffered(3),
                UNBOUNDED,
                sliding(1),
                sliding(2),
                sliding(3),
                dropping(1),
                dropping(2),
                dropping(3));
    }

    public static Kind buffered(int cap) {
        return new Kind(Sort.BUFFERED, cap);
    }

    public static Kind sliding(int cap) {
        return new Kind(Sort.SLIDING, cap);
    }

    public static Kind dropping(int cap) {
        return new Kind(Sort.DROPPING, cap);
    }

    public <T> Chan<T> open() {
        return open(dropped -> {});
    }

    public <T> Chan<T> open(Consumer<? super T> onDrop) {
        return switch (sort) {
            case UNBUFFERED -> Chan.unbuffered();
            case BUFFERED -> Chan.buffered(cap);
            case UNBOUNDED -> Chan.unbounded();
            case SLIDING -> Chan.sliding(cap, onDrop);
            case DROPPING -> Chan.dropping(cap, onDrop);
        };
    }

    public boolean blocksSenders() {
        return sort == Sort.UNBUFFERED || sort == Sort.BUFFERED;
    }

    public boolean drops() {
        return sort == Sort.SLIDING || sort == Sort.DROPPING;
    }

    /** How many values fill a channel of this kind; for the unbounded one, enough to span many chunks. */
    public int room() {
        return Math.min(cap, 3000);
    }

    @Override
    public String toString() {
        String name = sort.name().toLowerCase(Locale.ROOT);
        return sort == Sort.UNBUFFERED || sort == Sort.UNBOUNDED ? name : name + "(" + cap + ")";
    }
}
