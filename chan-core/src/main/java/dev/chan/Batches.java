package dev.chan;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;

/** Moves many values in one step. Users' lists and collections are touched only while no channel is held. */
final class Batches {
    // A long list sent through a small channel must not be copied whole for each few values that fit.
    private static final int MIN_WINDOW = 1024;

    private Batches() {}

    static int send(Channel<?> channel, List<?> list) throws InterruptedException {
        int window = Math.max(channel.cap(), MIN_WINDOW);
        Object[] values = (list.size() <= window ? list : list.subList(0, window)).toArray();
        for (Object value : values) {
            Channel.requireValue(value);
        }
        Wait.checkInterrupt();
        if (values.length == 0) {
            return 0;
        }
        int sent = channel.offerManyFast(values);
        if (sent == Channel.UNSURE) {
            sent = offerManyLocked(channel, values);
        }
        if (sent == 0 && channel.exchange(values[0], Nanos.FOREVER, Signal.NOT_READY) == Signal.CLOSED) {
            throw channel.sendFailure();
        }
        return Math.max(sent, 1);
    }

    private static int offerManyLocked(Channel<?> channel, Object[] values) {
        int sent = 0;
        channel.lock();
        try {
            while (sent < values.length && channel.offerLocked(values[sent]) == Signal.SENT) {
                sent++;
            }
        } finally {
            channel.unlock();
        }
        return sent;
    }

    static <T> int receive(Channel<T> channel, Collection<? super T> into, int max) throws InterruptedException {
        if (max < 1) {
            throw new IllegalArgumentException("max must be at least 1, got " + max);
        }
        if (into.getClass() != ArrayList.class) {
            return receiveOneByOne(channel, into, max);
        }
        Wait.checkInterrupt();
        @SuppressWarnings("unchecked") // It gets only values of type T.
        var list = (List<Object>) into;
        int received = channel.pollManyFast(list, max);
        if (received == Channel.UNSURE) {
            received = pollManyLocked(channel, list, max);
        }
        return received > 0 ? received : receiveOne(channel, into);
    }

    private static int pollManyLocked(Channel<?> channel, List<Object> into, int max) {
        int received = 0;
        channel.lock();
        try {
            while (received < max) {
                Object value = channel.pollLocked();
                if (value instanceof Signal) {
                    break;
                }
                into.add(value);
                received++;
            }
        } finally {
            channel.unlock();
        }
        return received;
    }

    private static <T> int receiveOneByOne(Channel<T> channel, Collection<? super T> into, int max)
            throws InterruptedException {
        // The JDK's unmodifiable collections refuse even this, and so cost no value.
        into.addAll(List.<T>of());
        int received = receiveOne(channel, into);
        while (received > 0 && received < max && channel.tryRecv() instanceof RecvResult.Value<T>(T value)) {
            into.add(value);
            received++;
        }
        return received;
    }

    private static <T> int receiveOne(Channel<T> channel, Collection<? super T> into) throws InterruptedException {
        T value = channel.recvOrNull();
        if (value == null) {
            return 0;
        }
        into.add(value);
        return 1;
    }
}
