package dev.chan.internal.channel;

import dev.chan.internal.park.AdaptiveSpin;
import dev.chan.internal.park.Status;
import org.jspecify.annotations.Nullable;

/**
 * A channel with no buffer: every value goes from hand to hand. Queued threads are served under the lock. While there are
 * none, the fast paths serve a thread that is spinning in one of the {@link ExchangeSlots}.
 */
public final class UnbufferedChannel<T> extends AbstractChannel<T> {
    // Made by the first thread to spin here, so channels in a crowd do without. If two make one at once, the loser
    // spins where nobody looks, and then queues as usual.
    private @Nullable ExchangeSlots slots;

    @Override
    Status offerFast(Object value) {
        ExchangeSlots exchange = slots;
        if (exchange != null && exchange.tryGive(this, value)) {
            return Status.SENT;
        }
        return mayHavePartner(true) ? Status.NEEDS_LOCK : Status.NOT_READY;
    }

    @Override
    Object pollFast(ReceiveOp receive) {
        ExchangeSlots exchange = slots;
        Object result = exchange == null ? null : exchange.tryTake(this, receive);
        if (result != null) {
            return result;
        }
        return mayHavePartner(false) ? Status.NEEDS_LOCK : Status.NOT_READY;
    }

    @Override
    public boolean looksReady(boolean sending) {
        ExchangeSlots exchange = slots;
        boolean partnerSpins = exchange != null && (sending ? exchange.hasReceiver() : exchange.hasSender());
        return mayHavePartner(sending) || (partnerSpins && isIdle());
    }

    /** Outside a slot no partner could find the thread, so without one it does not spin. */
    @Override
    public Object spin(Object request, AdaptiveSpin spin, @Nullable OtherCases otherCases) {
        ExchangeSlots exchange = slots;
        if (exchange == null) {
            slots = exchange = new ExchangeSlots();
        }
        Object result = exchange.spin(this, request, spin, otherCases);
        return result != null ? result : Status.NOT_READY;
    }

    @Override
    int length() {
        return 0;
    }
}
