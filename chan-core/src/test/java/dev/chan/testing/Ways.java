package dev.chan.testing;

import static dev.chan.Select.onTimeout;
import static dev.chan.Select.prioritized;
import static dev.chan.Select.select;
import static dev.chan.testing.Chans.HOUR;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.chan.AnyOf;
import dev.chan.Chan;
import dev.chan.ChanClosedException;
import dev.chan.Choice;
import dev.chan.RecvChan;
import dev.chan.RecvResult;
import dev.chan.Select;
import dev.chan.SendChan;
import dev.chan.SendResult;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/**
 * Every way to send or receive one value and wait for it, so that a promise can be checked on all of them. Each way is
 * made to report a closed channel as {@code send} and {@code recv} do.
 */
public final class Ways {
    private Ways() {}

    public enum Send {
        SEND,
        SEND_IF_OPEN,
        TIMED,
        BATCH,
        SELECT,
        PRIORITIZED_WITH_TIMEOUT,
        PREPARED,
        CHOOSE,
        CHOOSE_FIRST,
        ANY_OF;

        /** Sends the value, and returns it. */
        public <T> T to(SendChan<T> chan, T value) throws InterruptedException {
            switch (this) {
                case SEND -> chan.send(value);
                case SEND_IF_OPEN -> throwUnless(chan.sendIfOpen(value));
                case TIMED -> throwUnless(wasSent(chan.trySend(value, HOUR)));
                case BATCH -> assertEquals(1, chan.sendBatch(Collections.singletonList(value)));
                case SELECT -> select(Chan.<T>unbuffered().onRecv(v -> v), chan.onSend(value, () -> value));
                case PRIORITIZED_WITH_TIMEOUT ->
                    prioritized(chan.onSend(value, () -> value), onTimeout(HOUR, Ways::timedOut));
                case PREPARED -> Select.prepare(chan.onSend(value, () -> value)).await();
                case CHOOSE ->
                    assertEquals(
                            1,
                            Select.choose(Chan.unbuffered(), chan.sending(value))
                                    .index());
                case CHOOSE_FIRST ->
                    assertEquals(
                            1,
                            Select.chooseFirst(Chan.unbuffered(), chan.sending(value))
                                    .index());
                case ANY_OF -> assertEquals(0, AnyOf.send(List.of(chan), value));
            }
            return value;
        }
    }

    public enum Recv {
        RECV,
        RECV_OR_NULL,
        TIMED,
        BATCH,
        SELECT,
        PRIORITIZED_WITH_TIMEOUT,
        PREPARED,
        CHOOSE,
        CHOOSE_FIRST,
        ANY_OF;

        public <T> T from(RecvChan<T> chan) throws InterruptedException {
            return switch (this) {
                case RECV -> chan.recv();
                case RECV_OR_NULL -> present(chan.recvOrNull());
                case TIMED -> valueIn(chan.tryRecv(HOUR));
                case BATCH -> {
                    List<T> batch = new ArrayList<>();
                    throwUnless(chan.recvBatch(batch, 1) == 1);
                    yield batch.getFirst();
                }
                case SELECT -> select(Chan.<T>unbuffered().onRecv(v -> v), chan.onRecv(v -> v));
                case PRIORITIZED_WITH_TIMEOUT ->
                    present(prioritized(chan.<T>onRecv(v -> v, () -> null), onTimeout(HOUR, Ways::timedOut)));
                case PREPARED -> Select.<T>prepare(chan.onRecv(v -> v)).await();
                case CHOOSE -> {
                    Choice choice = Select.choose(HOUR, Chan.unbuffered(), chan);
                    throwUnless(!choice.closed(chan));
                    yield choice.value(chan);
                }
                case CHOOSE_FIRST -> {
                    Choice choice = Select.chooseFirst(Chan.unbuffered(), chan);
                    throwUnless(!choice.closed(chan));
                    yield choice.value(chan);
                }
                case ANY_OF -> AnyOf.<T>recv(List.of(chan)).value();
            };
        }
    }

    private static boolean wasSent(SendResult result) {
        return result == SendResult.FULL ? Ways.<Boolean>timedOut() : result == SendResult.SENT;
    }

    private static <T> T valueIn(RecvResult<T> result) {
        return switch (result) {
            case RecvResult.Value<T>(T value) -> value;
            case RecvResult.Empty<T>() -> timedOut();
            case RecvResult.Closed<T>(Throwable cause) -> throw closed(cause);
        };
    }

    private static <T> T present(T value) {
        throwUnless(value != null);
        return value;
    }

    private static void throwUnless(boolean open) {
        if (!open) {
            throw closed(null);
        }
    }

    private static ChanClosedException closed(Throwable cause) {
        return new ChanClosedException("the channel is closed", cause);
    }

    @SuppressWarnings("TypeParameterUnusedInFormals") // It never returns.
    private static <T> T timedOut() {
        throw new AssertionError("an hour's timeout ran out");
    }
}
