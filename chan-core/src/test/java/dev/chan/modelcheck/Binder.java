package dev.chan.modelcheck;

import static dev.chan.Select.prioritized;
import static dev.chan.testing.Chans.range;

import dev.chan.Arm;
import dev.chan.Case;
import dev.chan.Chan;
import dev.chan.Choice;
import dev.chan.RecvResult;
import dev.chan.Select;
import dev.chan.SendResult;
import dev.chan.Then;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** Turns a call into code that makes it on real channels. */
record Binder(List<Chan<Integer>> chans, Runnable interrupter) {
    private static final Duration INSTANT = Duration.ofNanos(1);
    private static final int BATCH_SIZE = 3;

    Then<Answer> bind(Call call) {
        Move move = call.moves().getFirst();
        Chan<Integer> chan = chans.get(move.channel());
        return switch (call.form()) {
            case TRY, WAIT, TIMED, BATCH ->
                move.sends() ? send(call.form(), chan, move) : recv(call.form(), chan, move);
            case SELECT, SELECT_TIMED, SELECT_OR_DEFAULT -> Select.<Answer>prepare(cases(call))::await;
            case CHOOSE, TRY_CHOOSE -> choose(call);
            case PRIORITIZED, PRIORITIZED_OR_DEFAULT -> {
                List<Case<Answer>> cases = cases(call);
                yield () -> prioritized(cases);
            }
            case CLOSE -> returningNothing(chan::close);
            case FAIL -> {
                Throwable cause = new IOException();
                yield () -> new Answer.Returned(chan.fail(cause));
            }
            case LEN -> () -> new Answer.Returned(chan.len());
            case IS_CLOSED -> () -> new Answer.Returned(chan.isClosed());
            case INTERRUPT -> returningNothing(interrupter);
        };
    }

    private static Then<Answer> send(Call.Form form, Chan<Integer> chan, Move move) {
        Integer value = move.value();
        Answer sent = moved(move, value);
        Function<SendResult, Answer> answer = result -> switch (result) {
            case SENT -> sent;
            case FULL -> new Answer.NotReady();
            case CLOSED -> new Answer.SawClosed(false);
        };
        List<Integer> batch = range(value, value + BATCH_SIZE);
        return switch (form) {
            case TRY -> () -> answer.apply(chan.trySend(value));
            case TIMED -> () -> answer.apply(chan.trySend(value, INSTANT));
            case BATCH -> () -> new Answer.Moved(move, batch.subList(0, chan.sendBatch(batch)));
            default -> () -> chan.sendIfOpen(value) ? sent : new Answer.SawClosed(false);
        };
    }

    private static Then<Answer> recv(Call.Form form, Chan<Integer> chan, Move move) {
        Function<RecvResult<Integer>, Answer> answer = result -> switch (result) {
            case RecvResult.Value<Integer>(Integer value) -> moved(move, value);
            case RecvResult.Empty<Integer>() -> new Answer.NotReady();
            case RecvResult.Closed<Integer>(Throwable cause) -> new Answer.SawClosed(cause != null);
        };
        List<Integer> batch = new ArrayList<>();
        return switch (form) {
            case TRY -> () -> answer.apply(chan.tryRecv());
            case TIMED -> () -> answer.apply(chan.tryRecv(INSTANT));
            case BATCH ->
                () -> chan.recvBatch(batch, BATCH_SIZE) > 0
                        ? new Answer.Moved(move, batch)
                        : new Answer.SawClosed(false);
            default -> () -> moved(move, chan.recv());
        };
    }

    private Then<Answer> choose(Call call) {
        Arm[] arms = call.moves().stream()
                .map(move -> move.sends() ? chans.get(move.channel()).sending(move.value()) : chans.get(move.channel()))
                .toArray(Arm[]::new);
        return () -> {
            Choice choice = call.form() == Call.Form.CHOOSE ? Select.choose(arms) : Select.tryChoose(arms);
            if (choice.none()) {
                return new Answer.NotReady();
            }
            Move move = call.moves().get(choice.index());
            Chan<Integer> chan = chans.get(move.channel());
            if (choice.closed(chan)) {
                return new Answer.SawClosed(false);
            }
            return moved(move, choice.sent(chan) ? move.value() : choice.value(chan));
        };
    }

    private List<Case<Answer>> cases(Call call) {
        List<Case<Answer>> cases = new ArrayList<>();
        for (Move move : call.moves()) {
            Chan<Integer> chan = chans.get(move.channel());
            cases.add(
                    move.sends()
                            ? chan.onSend(move.value(), () -> moved(move, move.value()))
                            : chan.onRecv(value -> moved(move, value)));
        }
        cases.add(
                Select.<Answer>otherwise(Answer.NotReady::new).when(!call.form().registers()));
        cases.add(Select.<Answer>onTimeout(INSTANT, Answer.NotReady::new).when(call.form() == Call.Form.SELECT_TIMED));
        return cases;
    }

    private static Answer moved(Move move, Integer value) {
        return new Answer.Moved(move, List.of(value));
    }

    private static Then<Answer> returningNothing(Runnable action) {
        return () -> {
            action.run();
            return new Answer.Returned(null);
        };
    }
}
