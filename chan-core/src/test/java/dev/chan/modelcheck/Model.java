package dev.chan.modelcheck;

import dev.chan.testing.Kind;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Channels as plain immutable lists, used by one thread: what the real ones must be indistinguishable from. */
record Model(List<Lane> lanes, List<Integer> dropped) {
    /** One channel. */
    record Lane(Kind kind, List<Integer> buffer, boolean closed, boolean failed) {
        boolean canMove(Move move) {
            return move.sends() ? !closed && (kind.drops() || buffer.size() < kind.cap()) : !buffer.isEmpty();
        }

        boolean refuses(Move move) {
            return closed && !canMove(move);
        }

        Lane holding(List<Integer> values) {
            return new Lane(kind, values, closed, failed);
        }
    }

    static Model of(List<Kind> kinds) {
        return new Model(
                kinds.stream()
                        .map(kind -> new Lane(kind, List.of(), false, false))
                        .toList(),
                List.of());
    }

    /** The state after a call, if the call could give this answer now. */
    Optional<Model> after(Call call, Answer answer) {
        return switch (answer) {
            case Answer.Moved(Move move, List<Integer> values) ->
                lane(move).canMove(move) && !anyReady(call.outranking(move))
                        ? move(move, values.getFirst())
                        : Optional.empty();
            // A select may reach its timeout just as a case becomes ready.
            case Answer.NotReady() -> unchangedIf(call.form() == Call.Form.SELECT_TIMED || !anyReady(call.moves()));
            case Answer.SawClosed(boolean withCause) ->
                unchangedIf(call.moves().stream().anyMatch(move -> showsClosed(call, move, withCause)));
            case Answer.Interrupted() -> Optional.of(this);
            case Answer.Returned(Object result) -> returning(call, result);
        };
    }

    /** Whether a value can go from hand to hand, as on an open unbuffered channel. */
    boolean handsOver(Answer.Moved sent, Answer.Moved received) {
        Lane lane = lane(sent.move());
        return lane.kind().cap() == 0
                && !lane.closed()
                && sent.move().sends()
                && received.move().equals(Move.take(sent.move().channel()))
                && sent.values().equals(received.values());
    }

    boolean endsWith(List<List<Integer>> buffers, List<Integer> reportedDrops) {
        return lanes.stream().map(Lane::buffer).toList().equals(buffers)
                && sorted(dropped).equals(sorted(reportedDrops));
    }

    private Optional<Model> move(Move move, Integer value) {
        Lane lane = lane(move);
        List<Integer> buffer = new ArrayList<>(lane.buffer());
        List<Integer> drops = new ArrayList<>(dropped);
        if (move.sends()) {
            buffer.add(value);
            if (buffer.size() > lane.kind().cap()) {
                drops.add(lane.kind().sort() == Kind.Sort.SLIDING ? buffer.removeFirst() : buffer.removeLast());
            }
        } else if (!buffer.removeFirst().equals(value)) {
            return Optional.empty();
        }
        return Optional.of(new Model(with(move, lane.holding(buffer)), drops));
    }

    /** A sender may not be told the cause, but a receiver always is. */
    private boolean showsClosed(Call call, Move move, boolean withCause) {
        Lane lane = lane(move);
        return lane.refuses(move)
                && !anyReady(call.outranking(move))
                && (withCause == lane.failed() || (move.sends() && !withCause));
    }

    private Optional<Model> returning(Call call, Object result) {
        Move target = call.moves().getFirst();
        Lane lane = lane(target);
        return switch (call.form()) {
            case CLOSE -> Optional.of(close(target, false));
            case FAIL -> result.equals(!lane.closed()) ? Optional.of(close(target, true)) : Optional.empty();
            case LEN -> unchangedIf(result.equals(lane.buffer().size()));
            case IS_CLOSED -> unchangedIf(result.equals(lane.closed()));
            default -> unchangedIf(call.form() == Call.Form.INTERRUPT);
        };
    }

    private Model close(Move target, boolean failed) {
        Lane lane = lane(target);
        return lane.closed()
                ? this
                : new Model(with(target, new Lane(lane.kind(), lane.buffer(), true, failed)), dropped);
    }

    private boolean anyReady(List<Move> moves) {
        return moves.stream().anyMatch(move -> lane(move).closed() || lane(move).canMove(move));
    }

    private Optional<Model> unchangedIf(boolean possible) {
        return possible ? Optional.of(this) : Optional.empty();
    }

    private Lane lane(Move move) {
        return lanes.get(move.channel());
    }

    private List<Lane> with(Move move, Lane lane) {
        List<Lane> changed = new ArrayList<>(lanes);
        changed.set(move.channel(), lane);
        return changed;
    }

    private static List<Integer> sorted(List<Integer> values) {
        return values.stream().sorted().toList();
    }
}
