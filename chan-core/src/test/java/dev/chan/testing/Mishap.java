package dev.chan.testing;

import static dev.chan.Select.choose;
import static dev.chan.Select.onTimeout;
import static dev.chan.Select.prioritized;
import static dev.chan.Select.select;
import static dev.chan.Select.tryChoose;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.AnyOf;
import dev.chan.Chan;
import dev.chan.ChanClosedException;
import dev.chan.ChanStats;
import dev.chan.RecvResult;
import dev.chan.SendResult;
import dev.chan.internal.park.WaitState;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;

/** One operation, set up so that an error can be made to strike inside it and the books be checked afterwards. */
public final class Mishap {
    public enum Operation {
        TRY_SEND,
        TIMED_SEND,
        SEND_BATCH,
        SELECT_SEND,
        CHOOSE_SEND,
        TRY_RECV,
        TIMED_RECV,
        RECV_BATCH,
        PRIORITIZED_RECV,
        CHOOSE_RECV,
        ANY_OF_RECV,
        STATS,
        CLOSE;

        boolean sends() {
            return compareTo(CHOOSE_SEND) <= 0;
        }
    }

    public enum Setting {
        /** The operation has to wait, if the kind lets it, and gives up. */
        NOT_READY,
        READY,
        PARTNER_BLOCKED
    }

    private static final Duration BRIEFLY = Duration.ofNanos(200_000);
    private static final Integer VALUE = 7;
    private static final List<Integer> BATCH = List.of(VALUE, VALUE);

    public final Chan<Integer> chan;

    private final String description;
    private final Operation operation;
    private final Chan<Integer> idle = Chan.unbuffered();
    private final List<Chan<Integer>> both;
    private final List<Integer> batch = new ArrayList<>();
    private final AtomicInteger accepted = new AtomicInteger();
    private final AtomicInteger arrived = new AtomicInteger();
    private Thread partner;

    public Mishap(Kind kind, Operation operation, Setting setting, Thread.Builder partners) {
        this.description = operation + " on " + kind + ", " + setting;
        this.operation = operation;
        chan = kind.open(dropped -> arrived.incrementAndGet());
        both = List.of(idle, chan);
        boolean full = operation.sends() ? setting == Setting.NOT_READY : setting != Setting.NOT_READY;
        for (int i = 0; full && i < Math.min(kind.cap(), 3); i++) {
            chan.trySend(VALUE);
            accepted.incrementAndGet();
        }
        if (setting == Setting.PARTNER_BLOCKED && (operation.sends() || kind.blocksSenders())) {
            partner = partners.start(this::bePartner);
            Await.until("the partner parks", () -> LockSupport.getBlocker(partner) instanceof WaitState);
        }
    }

    public static List<Kind> kinds() {
        return List.of(
                Kind.UNBUFFERED, Kind.buffered(1), Kind.buffered(2), Kind.UNBOUNDED, Kind.sliding(2), Kind.dropping(2));
    }

    private void bePartner() {
        try {
            if (operation.sends()) {
                arrived.addAndGet(chan.recvOrNull() == null ? 0 : 1);
            } else {
                accepted.addAndGet(chan.sendIfOpen(VALUE) ? 1 : 0);
            }
        } catch (ChanClosedException failed) {
            assertNotNull(failed.getCause());
        } catch (InterruptedException e) {
            throw new AssertionError(e);
        }
    }

    /** Notes what moved without allocating. */
    public void perform() throws InterruptedException {
        int moved = switch (operation) {
            case TRY_SEND -> one(chan.trySend(VALUE) == SendResult.SENT);
            case TIMED_SEND -> one(chan.trySend(VALUE, BRIEFLY) == SendResult.SENT);
            case SEND_BATCH -> chan.len() < chan.cap() || partner != null ? chan.sendBatch(BATCH) : 0;
            case SELECT_SEND -> select(idle.onRecv(v -> 0), chan.onSend(VALUE, () -> 1), onTimeout(BRIEFLY, () -> 0));
            case CHOOSE_SEND -> one(tryChoose(idle, chan.sending(VALUE)).sent(chan));
            case TRY_RECV -> one(chan.tryRecv() instanceof RecvResult.Value);
            case TIMED_RECV -> one(chan.tryRecv(BRIEFLY) instanceof RecvResult.Value);
            case RECV_BATCH -> chan.len() > 0 || partner != null ? chan.recvBatch(batch, 3) : 0;
            case PRIORITIZED_RECV -> prioritized(idle.onRecv(v -> 0), chan.onRecv(v -> 1), onTimeout(BRIEFLY, () -> 0));
            case CHOOSE_RECV -> one(choose(BRIEFLY, idle, chan).received(chan));
            case ANY_OF_RECV -> one(AnyOf.tryRecv(both) instanceof RecvResult.Value);
            case STATS -> Math.min(chan.stats().len(), 0);
            case CLOSE -> {
                chan.close();
                yield 0;
            }
        };
        (operation.sends() ? accepted : arrived).addAndGet(moved);
    }

    private static int one(boolean moved) {
        return moved ? 1 : 0;
    }

    public void unparkPartner() {
        LockSupport.unpark(partner);
    }

    /** An operation that returned must have woken a partner that it served, with no later operation to help. */
    public void assertServedPartnerWakes() throws InterruptedException {
        if (partner != null && operation != Operation.STATS) {
            assertTrue(partner.join(Await.PATIENCE), () -> this + " returned, and left its partner asleep");
        }
    }

    /** Closes and drains the channel, which must not be stuck. Returns what it had failed with, if anything. */
    public Throwable finish() throws InterruptedException {
        assertEquals(SendResult.FULL, idle.trySend(VALUE), () -> this + " left a waiter behind");
        chan.close();
        if (partner != null) {
            assertTrue(partner.join(Await.PATIENCE), () -> this + " left its partner blocked");
        }
        while (true) {
            RecvResult<Integer> next = chan.tryRecv();
            if (next instanceof RecvResult.Closed<Integer>(Throwable cause)) {
                return cause;
            }
            assertEquals(new RecvResult.Value<>(VALUE), next, this::toString);
            arrived.incrementAndGet();
        }
    }

    public boolean hasStrayWaiter() {
        ChanStats stats = chan.stats();
        int strays = operation.sends() ? stats.blockedSenders() : stats.blockedReceivers();
        return strays + idle.stats().blockedReceivers() > 0;
    }

    /** Valid after {@link #finish}. */
    public int lost() {
        return accepted.get() - arrived.get();
    }

    @Override
    public String toString() {
        return description;
    }
}
