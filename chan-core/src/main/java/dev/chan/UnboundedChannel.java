package dev.chan;

import org.jctools.queues.atomic.MpscUnboundedAtomicArrayQueue;
import org.jspecify.annotations.Nullable;

/**
 * A channel on JCTools' unbounded many-to-one queue, which grows and shrinks in chunks.
 *
 * <p>A sender passes the tail's gate and then offers; the send happens at the offer. The queue allows one consumer, so
 * receivers take turns: one may claim the head only when the queue has caught up with it. The queue publishes its
 * consumer index with release, after its other writes, so each turn happens-before the next.
 */
final class UnboundedChannel<T> extends GatedChannel<T> {
    private static final int CHUNK = 256;

    private final MpscUnboundedAtomicArrayQueue<Object> queue = new MpscUnboundedAtomicArrayQueue<>(CHUNK);

    UnboundedChannel() {
        super(true);
    }

    @Override
    Signal offerFast(Object value) {
        for (int round = 0; ; round = Backoff.pause(round)) {
            long word = word(tail());
            if (isShut(word)) {
                return Signal.NEEDS_LOCK;
            }
            if (tryAdvance(tail(), word, 1)) {
                offerOrRetreat(value);
                return Signal.SENT;
            }
        }
    }

    /** Running out of memory is how an unbounded channel fails, and must not leave the lock waiting for this send. */
    private void offerOrRetreat(Object value) {
        try {
            queue.offer(value);
        } catch (OutOfMemoryError e) {
            retreat(tail());
            throw e;
        }
    }

    @Override
    Object pollFast() {
        for (int round = 0; ; round = Backoff.pause(round)) {
            long word = word(head());
            if (isShut(word)) {
                return Signal.NEEDS_LOCK;
            }
            long position = position(word);
            if (position >= limit(head())) {
                long offered = queue.currentProducerIndex();
                if (offered == position) {
                    // Only the tail can say that it is empty: JCTools publishes some offers with no more than a
                    // release.
                    long tailWord = word(tail());
                    if (isShut(tailWord) || position(tailWord) == position) {
                        return isShut(tailWord) ? Signal.NEEDS_LOCK : Signal.NOT_READY;
                    }
                    continue;
                }
                setLimit(head(), offered);
            }
            if (queue.currentConsumerIndex() == position && tryAdvance(head(), word, 1)) {
                return awaitValue();
            }
        }
    }

    /** The next value, which its sender may be about to store. */
    private Object awaitValue() {
        for (int round = 0; ; round = Backoff.pause(round)) {
            Object value = queue.relaxedPoll();
            if (value != null) {
                return value;
            }
        }
    }

    /** Shuts the gates, and waits for those who have passed them. */
    @Override
    void freeze() {
        super.freeze();
        int round = 0;
        while (queue.currentProducerIndex() != position(word(tail()))
                || queue.currentConsumerIndex() != position(word(head()))) {
            round = Backoff.pause(round);
        }
    }

    @Override
    boolean push(Object value) {
        queue.offer(value);
        advanceLocked(tail(), 1);
        return true;
    }

    @Override
    @Nullable
    Object pop() {
        if (size() == 0) {
            return null;
        }
        advanceLocked(head(), 1);
        return awaitValue();
    }

    @Override
    public int cap() {
        return Integer.MAX_VALUE;
    }
}
