package dev.chan;

import dev.chan.internal.channel.AbstractChannel;
import dev.chan.internal.channel.ReceiveOp;
import dev.chan.internal.park.WaitState;
import dev.chan.internal.select.ChannelCase;
import java.util.ArrayList;
import java.util.List;

/**
 * Receives from, or sends to, any one of a list of channels, and says which it was. Among the ready ones it picks
 * uniformly at random.
 *
 * <p>The list acts as one channel: those that were closed cleanly are passed over, and it counts as closed when all are
 * (an empty list too). A failed channel is never passed over.
 */
public final class AnyOf {
    /**
     * A value and where it came from.
     *
     * @param index the channel's place in the list
     * @param value what was received
     */
    public record Received<T>(int index, T value) {}

    private static final int NO_ROOM = -1;
    private static final int CLOSED = -2;

    private AnyOf() {}

    /**
     * Waits for a value from any of the channels.
     *
     * @throws ChanClosedException if all are closed and drained, or if it meets a failed one that is drained
     */
    public static <T> Received<T> recv(List<? extends RecvChan<? extends T>> channels) throws InterruptedException {
        WaitState.checkInterrupt();
        if (AnyOf.<T>receive(channels, true) instanceof RecvResult.Value<Received<T>>(var received)) {
            return received;
        }
        throw new ChanClosedException("receive from a closed channel", null);
    }

    /** Receives from any of the channels, if that needs no waiting. */
    public static <T> RecvResult<Received<T>> tryRecv(List<? extends RecvChan<? extends T>> channels) {
        try {
            return receive(channels, false);
        } catch (ChanClosedException failed) {
            return new RecvResult.Closed<>(failed.getCause());
        } catch (InterruptedException e) {
            throw new AssertionError("nothing waits", e);
        }
    }

    /**
     * Waits until one of the channels takes the value.
     *
     * @return that channel's place in the list
     * @throws ChanClosedException if all are closed, or if it meets a failed one
     */
    public static <T> int send(List<? extends SendChan<? super T>> channels, T value) throws InterruptedException {
        WaitState.checkInterrupt();
        return deliver(channels, value, true);
    }

    /**
     * Sends to one of the channels, if that needs no waiting.
     *
     * @return that channel's place in the list, or -1 if none had room
     * @throws ChanClosedException if all are closed, or if it meets a failed one
     */
    public static <T> int trySend(List<? extends SendChan<? super T>> channels, T value) {
        try {
            return deliver(channels, value, false);
        } catch (InterruptedException e) {
            throw new AssertionError("nothing waits", e);
        }
    }

    private static <T> RecvResult<Received<T>> receive(List<? extends RecvChan<? extends T>> channels, boolean wait)
            throws InterruptedException {
        while (true) {
            var cases = new ArrayList<Case<RecvResult<Received<T>>>>();
            int place = 0;
            for (RecvChan<? extends T> channel : channels) {
                int index = place++;
                if (!isCleanlyClosed(AbstractChannel.of(channel))
                        || !AbstractChannel.of(channel).hasEnded()) {
                    Handler<RecvResult<Received<T>>, RecvResult<Received<T>>> asItIs = result -> result;
                    cases.add(
                            ChannelCase.receive(channel, new From(index), asItIs, () -> new RecvResult.Closed<>(null)));
                }
            }
            if (cases.isEmpty()) {
                return new RecvResult.Closed<>(null);
            }
            RecvResult<Received<T>> result = choose(cases, wait, new RecvResult.Empty<>());
            if (!(result instanceof RecvResult.Closed)) {
                return result;
            }
        }
    }

    private static <T> int deliver(List<? extends SendChan<? super T>> channels, T value, boolean wait)
            throws InterruptedException {
        AbstractChannel.requireValue(value);
        while (true) {
            var cases = new ArrayList<Case<Integer>>();
            int place = 0;
            for (SendChan<? super T> channel : channels) {
                int index = place++;
                if (!isCleanlyClosed(AbstractChannel.of(channel))) {
                    cases.add(ChannelCase.send(channel, value, () -> index, () -> CLOSED));
                }
            }
            if (cases.isEmpty()) {
                throw new ChanClosedException("send on a closed channel", null);
            }
            int result = choose(cases, wait, NO_ROOM);
            if (result != CLOSED) {
                return result;
            }
        }
    }

    private static <R> R choose(List<Case<R>> cases, boolean wait, R noneReady) throws InterruptedException {
        cases.add(Select.otherwise(() -> noneReady).when(!wait));
        return Select.<R>of(cases, false).run(false);
    }

    private static boolean isCleanlyClosed(AbstractChannel<?> channel) {
        return channel.hasClosed() && channel.cause() == null;
    }

    /** Takes a value, and notes its channel's place. */
    private static final class From extends ReceiveOp {
        private final int index;

        From(int index) {
            this.index = index;
        }

        @Override
        protected Object wrap(Object value) {
            return new RecvResult.Value<>(new Received<>(index, value));
        }
    }
}
