package dev.chan.internal.channel;

import static dev.chan.internal.channel.Cursors.head;
import static dev.chan.internal.channel.Cursors.headWord;
import static dev.chan.internal.channel.Cursors.isFrozen;
import static dev.chan.internal.channel.Cursors.limit;
import static dev.chan.internal.channel.Cursors.move;
import static dev.chan.internal.channel.Cursors.position;
import static dev.chan.internal.channel.Cursors.setLimit;
import static dev.chan.internal.channel.Cursors.tail;
import static dev.chan.internal.channel.Cursors.tailWord;
import static dev.chan.internal.channel.Cursors.tryAdvance;
import static java.util.Objects.requireNonNull;

import dev.chan.internal.park.Backoff;
import dev.chan.internal.park.CooperativeYield;
import dev.chan.internal.park.Status;
import org.jctools.queues.atomic.MpscUnboundedAtomicArrayQueue;
import org.jspecify.annotations.Nullable;

/**
 * A channel on JCTools' unbounded queue, which grows and shrinks in chunks. Only its {@code atomic} form is used, since
 * the others need {@code Unsafe}.
 *
 * <h2>States of an end</h2>
 *
 * Senders take turns, and so do receivers, so nobody ever spins inside the queue. Each of the {@link Cursors} is compared
 * with a count of the turns that are done: the tail with its limit, which here is that exact count, and the head with the queue's consumer index.
 *
 * <pre>
 *   free      position == done       a thread's CAS advances the position: its operation takes effect
 *   claimed   position == done + 1   that thread uses the queue, and then counts its turn as done
 *   broken    position == done + 1   its stack overflowed in the queue; the next to lock fails the channel
 * </pre>
 *
 * A count is written last and with release, so one turn happens-before the next. A claimed tail never counts as an empty
 * buffer, and the lock's holder waits for both ends to be free, so a close cannot miss a value whose send has taken effect.
 */
public final class UnboundedChannel<T> extends AbstractChannel<T> {
    private static final int CHUNK = 256;

    private final MpscUnboundedAtomicArrayQueue<Object> queue = new MpscUnboundedAtomicArrayQueue<>(CHUNK);

    final long[] cursors = Cursors.make(true);

    // An end that stayed claimed would hold up everyone like a lock, and its half of the queue is not to be trusted.
    private volatile @Nullable StackOverflowError brokenTail;
    private volatile @Nullable StackOverflowError brokenHead;

    private long sendsDone() {
        return limit(cursors, tail(cursors));
    }

    @Override
    Status offerFast(Object value) {
        for (int round = 0; Backoff.isBrief(round); round = Backoff.pause(round)) {
            long word = tailWord(cursors);
            if (isFrozen(word)) {
                break;
            }
            if (sendsDone() == position(word) && claimAndOffer(word, value)) {
                CooperativeYield.afterSend(position(word));
                return Status.SENT;
            }
        }
        return Status.NEEDS_LOCK;
    }

    private boolean claimAndOffer(long word, Object value) {
        if (!tryAdvance(cursors, tail(cursors), word, 1)) {
            return false;
        }
        try {
            queue.offer(value);
            setLimit(cursors, tail(cursors), position(word) + 1);
            return true;
        } catch (OutOfMemoryError e) {
            move(cursors, tail(cursors), -1);
            throw e;
        } catch (StackOverflowError e) {
            brokenTail = e;
            throw e;
        }
    }

    /** Only the receiver whose turn it is may look at the value, so it is the lock that lets one wrap it first. */
    @Override
    Object pollFast(ReceiveOp receive) {
        for (int round = 0; Backoff.isBrief(round); round = Backoff.pause(round)) {
            long word = headWord(cursors);
            if (isFrozen(word)) {
                break;
            }
            long position = position(word);
            if (position >= limit(cursors, head(cursors))) {
                long sent = sendsDone();
                if (sent == position) {
                    long tailWord = tailWord(cursors);
                    if (isFrozen(tailWord) || position(tailWord) == position) {
                        return isFrozen(tailWord) ? Status.NEEDS_LOCK : Status.NOT_READY;
                    }
                    continue;
                }
                setLimit(cursors, head(cursors), sent);
            }
            if (!receive.equals(ReceiveOp.PLAIN)) {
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
        if (!tryAdvance(cursors, head(cursors), word, 1)) {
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
    public boolean looksReady(boolean sending) {
        return sending || mayHavePartner(false) || Cursors.distance(cursors) > 0;
    }

    @Override
    public long version(boolean sending) {
        return Cursors.version(cursors, sending) + super.version(sending);
    }

    @Override
    int backlog(boolean sending) {
        return Cursors.backlog(cursors, sending);
    }

    @Override
    public int cap() {
        return Integer.MAX_VALUE;
    }

    // Under the lock.

    @Override
    boolean freeze() {
        Cursors.freeze(cursors);
        StackOverflowError overflow = brokenTail != null ? brokenTail : brokenHead;
        if (overflow != null) {
            closeLocked(overflow);
            if (brokenHead != null) {
                failAfterClose(overflow); // What was buffered is lost, which must not look like a clean end.
            }
        }
        return (brokenTail != null || sendsDone() == position(tailWord(cursors)))
                && (brokenHead != null || queue.currentConsumerIndex() == position(headWord(cursors)));
    }

    /** With a broken tail, what was sent before can still be received. With a broken head, nothing can. */
    @Override
    int size() {
        return brokenHead != null ? 0 : (int) Math.min(sendsDone() - position(headWord(cursors)), Integer.MAX_VALUE);
    }

    @Override
    void thaw() {
        if (brokenHead == null) {
            Cursors.thaw(cursors, this);
        }
    }

    @Override
    Object push(Object value) {
        claimAndOffer(tailWord(cursors), value);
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
        claimAndPoll(headWord(cursors));
    }
}
