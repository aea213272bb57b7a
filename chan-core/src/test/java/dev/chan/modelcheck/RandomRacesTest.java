package dev.chan.modelcheck;

import dev.chan.modelcheck.Call.Form;
import dev.chan.testing.Effort;
import dev.chan.testing.Kind;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Function;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Scripts drawn at random, from a fixed seed, for every kind of channel at capacities 1, 2 and 3. */
@Tag("model-check")
class RandomRacesTest {
    private static final int SCRIPTS_PER_KIND = Effort.of(1, 10);
    private static final int INTERLEAVINGS = Effort.of(100, 150);

    private final SplittableRandom random = new SplittableRandom(Long.getLong("chan.seed", 1));
    private int lastValue;

    @Test
    void callsThatNeverBlockAreLinearizable() {
        exploreEveryKind(script -> {
            for (int thread = random.nextInt(2, 4); thread > 0; thread--) {
                script = script.thread(call(false), call(false));
            }
            return script;
        });
    }

    /** One thread never blocks and ends by closing both channels, so that every wait has an end. */
    @Test
    void blockingCallsAreLinearizable() {
        exploreEveryKind(script -> script.thread(call(true), call(true))
                .thread(call(true), call(false))
                .thread(
                        random.nextBoolean() ? Form.INTERRUPT.on(Move.A) : call(false),
                        Form.CLOSE.on(Move.A),
                        Form.FAIL.on(Move.B)));
    }

    private void exploreEveryKind(Function<Script, Script> threads) {
        List<Kind> kinds = Kind.small();
        List<Script> scripts = new ArrayList<>();
        for (Kind kind : kinds) {
            for (int i = 0; i < SCRIPTS_PER_KIND; i++) {
                Script empty = Script.on("random", kind, kinds.get(random.nextInt(kinds.size())));
                scripts.add(threads.apply(empty.holding(Move.A, random.nextInt(Math.min(kind.cap(), 3) + 1))));
            }
        }
        Explorer.explore(INTERLEAVINGS, scripts);
    }

    private Call call(boolean blocking) {
        Form form = blocking
                ? oneOf(Form.WAIT, Form.WAIT, Form.BATCH, Form.BATCH, Form.SELECT, Form.CHOOSE, Form.PRIORITIZED)
                : random.nextInt(4) == 0
                        ? oneOf(Form.CLOSE, Form.FAIL, Form.LEN, Form.LEN, Form.IS_CLOSED)
                        : oneOf(
                                Form.TRY,
                                Form.TRY,
                                Form.TRY,
                                Form.TIMED,
                                Form.SELECT_TIMED,
                                Form.SELECT_OR_DEFAULT,
                                Form.TRY_CHOOSE,
                                Form.PRIORITIZED_OR_DEFAULT);
        return switch (form) {
            case CLOSE, FAIL, LEN, IS_CLOSED -> form.on(Move.A);
            case TRY, WAIT, TIMED, BATCH -> form.of(move(Move.A));
            default ->
                random.nextBoolean()
                        ? form.of(move(Move.A), move(random.nextInt(2)))
                        : form.of(move(Move.B), move(Move.A));
        };
    }

    private Move move(int channel) {
        lastValue += 1_000;
        return random.nextBoolean() ? Move.put(channel, lastValue) : Move.take(channel);
    }

    private Form oneOf(Form... forms) {
        return forms[random.nextInt(forms.length)];
    }
}
