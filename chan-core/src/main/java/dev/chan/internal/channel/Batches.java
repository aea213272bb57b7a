package dev.chan.internal.channel;

import dev.chan.RecvChan;
import dev.chan.internal.park.CooperativeYield;
import dev.chan.internal.park.SchedulerHook;
import dev.chan.internal.park.Status;
import dev.chan.internal.park.WaitState;
import dev.chan.internal.time.Nanos;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;

/**
 * Moves many values in one step: with one CAS on a ring, and otherwise under one hold of the lock. Users' code runs only
 * while no channel is held.
 */
@SuppressWarnings("NonApiType") // Only an ArrayList can be grown beforehand.
public final class Batches {
    // A long list sent through a small channel must not be copied whole for each few values that fit.
    private static final int MIN_WINDOW = 1024;

    /** A send under the lock. The place of each value that has gone holds its result. */
    private static final class Offer implements AbstractChannel.Step<AbstractChannel<?>, Status> {
        final Object[] values;
        int sent;

        Offer(Object[] values) {
            this.values = values;
        }

        @Override
        public Object run(AbstractChannel<?> channel, Status unused) {
            return offerLocked(channel, this);
        }
    }

    private record Poll(ArrayList<Object> into, int max) implements AbstractChannel.Step<AbstractChannel<?>, Status> {
        @Override
        public Object run(AbstractChannel<?> channel, Status unused) {
            return pollLocked(channel, this);
        }
    }

    private Batches() {}

    static int send(AbstractChannel<?> channel, List<?> list) throws InterruptedException {
        int window = Math.max(channel.cap(), MIN_WINDOW);
        Object[] values = (list.size() <= window ? list : list.subList(0, window)).toArray();
        for (Object value : values) {
            AbstractChannel.requireValue(value);
        }
        SchedulerHook.beforeStep("sendBatch", channel);
        WaitState.checkInterrupt();
        if (values.length == 0) {
            return 0;
        }
        int sent = channel instanceof RingChannel<?> ring ? ring.offerManyFast(values) : RingChannel.UNSURE;
        if (sent == RingChannel.UNSURE) {
            sent = offerSlowly(channel, values);
        }
        Object result = sent > 0 ? Status.SENT : channel.slowPath(values[0], true, Nanos.FOREVER, Status.NOT_READY);
        CooperativeYield.afterOperation();
        if (channel.afterSend(result) == Status.CLOSED) {
            throw channel.sendFailure();
        }
        return Math.max(sent, 1);
    }

    private static int offerSlowly(AbstractChannel<?> channel, Object[] values) {
        var offer = new Offer(Arrays.copyOf(values, values.length, Object[].class));
        try {
            AbstractChannel.locked(channel, offer, Status.SENT, Nanos.FOREVER);
        } catch (OutOfMemoryError e) {
            // The caller must learn how many went. If the heap is still full, its next send will say so.
            if (offer.sent == 0) {
                throw e;
            }
        }
        reportDrops(offer);
        return offer.sent;
    }

    private static Object offerLocked(AbstractChannel<?> channel, Offer offer) {
        if (channel instanceof RingChannel<?> ring && !ring.isSettled(offer.values.length)) {
            return Status.NEEDS_LOCK;
        }
        while (offer.sent < offer.values.length) {
            Object result = channel.offerLocked(offer.values[offer.sent]);
            if (result == Status.NOT_READY || result == Status.CLOSED) {
                break;
            }
            offer.values[offer.sent++] = result;
        }
        return offer;
    }

    /** Reports every value, even if the callback throws for some. The sender gets the first Error, or else exception. */
    private static void reportDrops(Offer offer) {
        Throwable first = null;
        for (int i = 0; i < offer.sent; i++) {
            try {
                if (offer.values[i] instanceof Dropped<?> dropped) {
                    dropped.report();
                }
            } catch (RuntimeException | Error e) {
                if (first == null) {
                    first = e;
                } else if (e instanceof Error && !(first instanceof Error)) {
                    e.addSuppressed(first);
                    first = e;
                } else if (!first.equals(e)) {
                    first.addSuppressed(e);
                }
            }
        }
        if (first instanceof Error error) {
            throw error;
        }
        if (first instanceof RuntimeException exception) {
            throw exception;
        }
    }

    static <T> int receive(AbstractChannel<T> channel, Collection<? super T> into, int max)
            throws InterruptedException {
        if (max < 1) {
            throw new IllegalArgumentException("max must be at least 1, got " + max);
        }
        if (into.getClass() != ArrayList.class) {
            return receiveOneByOne(channel, into, max);
        }
        SchedulerHook.beforeStep("recvBatch", channel);
        WaitState.checkInterrupt();
        @SuppressWarnings("unchecked") // It gets only values of type T.
        var list = (ArrayList<Object>) into;
        int received = poll(channel, list, max);
        if (received == 0) {
            makeRoom(list, 1);
            return receiveOne(channel, into);
        }
        channel.received(received);
        SchedulerHook.afterStep();
        return received;
    }

    /** As {@code recvBatch}, but it neither waits nor tells of the end: 0 means that no value was ready. */
    public static <T> int receiveReady(RecvChan<T> from, ArrayList<T> into, int max) {
        AbstractChannel<?> channel = AbstractChannel.of(from);
        SchedulerHook.beforeStep("recvBatch", channel);
        @SuppressWarnings("unchecked") // It gets only values of type T.
        int received = poll(channel, (ArrayList<Object>) into, max);
        if (received > 0) {
            channel.received(received);
        }
        SchedulerHook.afterStep();
        return received;
    }

    private static int poll(AbstractChannel<?> channel, ArrayList<Object> into, int max) {
        int received = channel instanceof RingChannel<?> ring ? ring.pollManyFast(into, max) : RingChannel.UNSURE;
        return received == RingChannel.UNSURE ? pollSlowly(channel, into, max) : received;
    }

    private static int pollSlowly(AbstractChannel<?> channel, ArrayList<Object> into, int max) {
        int before = into.size();
        try {
            AbstractChannel.locked(channel, new Poll(into, max), Status.SENT, Nanos.FOREVER);
        } catch (OutOfMemoryError e) {
            if (into.size() == before) {
                throw e;
            }
        }
        return into.size() - before;
    }

    private static Object pollLocked(AbstractChannel<?> channel, Poll poll) {
        if (channel instanceof RingChannel<?> ring && !ring.isSettled(poll.max())) {
            return Status.NEEDS_LOCK;
        }
        for (int received = 0; received < poll.max(); received++) {
            makeRoom(poll.into(), 1);
            Object value = channel.pollLocked(ReceiveOp.PLAIN);
            if (!Status.isValue(value)) {
                break;
            }
            poll.into().add(value);
        }
        return poll;
    }

    /** Grows the list before the values leave the channel. A new list ignores a request for fewer than 11 places. */
    static void makeRoom(ArrayList<Object> list, int more) {
        list.ensureCapacity(Math.max(list.size() + more, 11));
    }

    private static <T> int receiveOneByOne(AbstractChannel<T> channel, Collection<? super T> into, int max)
            throws InterruptedException {
        // The JDK's unmodifiable collections refuse even this, and so cost no value.
        into.addAll(List.<T>of());
        int received = receiveOne(channel, into);
        while (received > 0 && received < max) {
            Object value = channel.afterReceive(channel.attempt(ReceiveOp.PLAIN, 0));
            if (!Status.isValue(value)) {
                break;
            }
            into.add(channel.asValue(value));
            received++;
        }
        return received;
    }

    private static <T> int receiveOne(AbstractChannel<T> channel, Collection<? super T> into)
            throws InterruptedException {
        T value = channel.recvOrNull();
        if (value == null) {
            return 0;
        }
        into.add(value);
        return 1;
    }
}
