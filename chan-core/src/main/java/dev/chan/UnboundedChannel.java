package dev.chan;

import static java.util.Objects.requireNonNull;

import dev.chan.internal.park.Backoff;
import dev.chan.internal.park.Status;
import org.jctools.queues.atomic.MpscUnboundedAtomicArrayQueue;
import org.jspecify.annotations.Nullable;

/**
 * A channel on JCTools' unbounded queue, which grows and shrinks in chunks.
 *
 * <p>Senders take turns, and so do receivers, so nobody ever spins inside the queue: an end may be claimed only when the
 * previous claim has been carried out. For the tail, its limit counts those; for the head, the queue's consumer index.
 * Each is written last and with release, so one turn happens-before the next.
 */
final class UnboundedChannel<T> extends GatedChannel<T> {
    private static final int CHUNK = 256;

    static {
        // Linking allocates, so it is done now and not on the way out of a full heap.
        var rehearsal = new MpscUnboundedAtomicArrayQueue<Object>(2);
        for (int i = 0; i < 4; i++) {
            rehearsal.offer(rehearsal);
        }
        while (rehearsal.relaxedPeek() != null) {
            rehearsal.relaxedPoll();
        }
    }

    private final MpscUnboundedAtomicArrayQueue<Object> queue = new MpscUnboundedAtomicArrayQueue<>(CHUNK);

    // What cut a turn short, after which that end of the queue is not to be trusted. The next to lock fails the
    // channel.
    private volatile @Nullable StackOverflowError brokenTail;
    private volatile @Nullable StackOverflowError brokenHead;

    UnboundedChannel() {
        super(true);
    }

    private long sendsDone() {
        return limit(tail());
    }

    @Override
    Status offerFast(Object value) {
        for (int round = 0; Backoff.isBrief(round); round = Backoff.pause(round)) {
            long word = word(tail());
            if (isShut(word)) {
                break;
            }
            if (sendsDone() == position(word) && claimAndOffer(word, value)) {
                return sentAt(position(word));
            }
        }
        return Status.NEEDS_LOCK;
    }

    private boolean claimAndOffer(long word, Object value) {
        if (!tryAdvance(tail(), word, 1)) {
            return false;
        }
        try {
            queue.offer(value);
            setLimit(tail(), position(word) + 1);
            return true;
        } catch (OutOfMemoryError e) {
            move(tail(), -1);
            throw e;
        } catch (StackOverflowError e) {
            brokenTail = e;
            throw e;
        }
    }

    /** Only the receiver whose turn it is may look at the value, so it is the lock that lets one wrap it first. */
    @Override
    Object pollFast(Take take) {
        for (int round = 0; Backoff.isBrief(round); round = Backoff.pause(round)) {
            long word = word(head());
            if (isShut(word)) {
                break;
            }
            long position = position(word);
            if (position >= limit(head())) {
                long sent = sendsDone();
                if (sent == position) {
                    long tailWord = word(tail());
                    if (isShut(tailWord) || position(tailWord) == position) {
                        return isShut(tailWord) ? Status.NEEDS_LOCK : Status.NOT_READY;
                    }
                    continue;
                }
                setLimit(head(), sent);
            }
            if (!take.equals(Take.BARE)) {
                break;
            }
            Object value = queue.currentConsumerIndex() == position ? claimAndPoll(word) : null;
            if (value != null) {
                return value;
            }
        }
        return Status.NEEDS_LOCK;
    }

    private @Nullable Object claimAndPoll(long word) {
        if (!tryAdvance(head(), word, 1)) {
            return null;
        }
        try {
            return queue.relaxedPoll();
        } catch (StackOverflowError e) {
            brokenHead = e;
            throw e;
        }
    }

    @Override
    boolean isSettled(int reach) {
        StackOverflowError overflow = brokenTail != null ? brokenTail : brokenHead;
        if (overflow != null) {
            closeLocked(overflow);
        }
        return (brokenTail != null || sendsDone() == position(word(tail())))
                && (brokenHead != null || queue.currentConsumerIndex() == position(word(head())));
    }

    /** With a broken tail, what was sent before can still be received. With a broken head, nothing can. */
    @Override
    int size() {
        return brokenHead != null ? 0 : (int) Math.min(sendsDone() - position(word(head())), Integer.MAX_VALUE);
    }

    @Override
    protected void thaw() {
        if (brokenHead == null) {
            super.thaw();
        }
    }

    @Override
    Object push(Object value) {
        claimAndOffer(word(tail()), value);
        return Status.SENT;
    }

    @Override
    Object peek() {
        try {
            return requireNonNull(queue.relaxedPeek());
        } catch (StackOverflowError e) {
            brokenHead = e;
            throw e;
        }
    }

    @Override
    void pop() {
        claimAndPoll(word(head()));
    }

    @Override
    public int cap() {
        return Integer.MAX_VALUE;
    }
}
