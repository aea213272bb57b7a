package dev.chan;

import static dev.chan.Select.otherwise;
import static dev.chan.Select.prioritized;
import static dev.chan.Select.select;
import static dev.chan.testing.Chans.offer;
import static dev.chan.testing.Chans.range;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.chan.task.Go;
import dev.chan.test.Simulation;
import dev.chan.testing.Crew;
import dev.chan.testing.Kind;
import dev.chan.testing.Sweep;
import dev.chan.testing.Ways;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Queue;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.ThrowingSupplier;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Which of several ready cases is picked. */
class SelectChoiceTest {
    private static final int DRAWS = 12_000;

    /** In each layout, R is a ready case, a dot an idle one and x a disabled one. */
    @ParameterizedTest
    @ValueSource(
            strings = {
                "RR",
                "..RR",
                "RR..",
                "R...R",
                "R.R.....R",
                "xxRxR",
                "RRRRRR",
                "R..R....R..R",
                "RR..............R"
            })
    void readyCasesArePickedUniformly(String layout) throws Throwable {
        List<Case<Integer>> cases = cases(layout);
        assertUniform(layout, () -> select(cases));
    }

    @Test
    void preparedSelectPicksUniformly() throws Throwable {
        List<Case<Integer>> cases = cases("..RR.R");
        Select<Integer> prepared = Select.prepare(cases);
        assertUniform("..RR.R", prepared::await);
    }

    @Test
    void otherwiseDoesNotSkewThePick() throws Throwable {
        List<Case<Integer>> cases = new ArrayList<>(cases("..RR"));
        cases.add(otherwise(() -> 0));
        assertUniform("..RR", () -> select(cases));
    }

    @Test
    void anyOfPicksUniformly() throws Throwable {
        List<Chan<Integer>> chans =
                Stream.generate(() -> Chan.<Integer>buffered(1)).limit(4).toList();
        assertUniform("..RR", () -> {
            chans.get(2).trySend(2);
            chans.get(3).trySend(3);
            return AnyOf.<Integer>recv(chans).index();
        });
        chans.forEach(chan -> chan.trySend(0));
        assertUniform("..RR", () -> {
            chans.get(2).tryRecv();
            chans.get(3).tryRecv();
            return AnyOf.send(chans, 1);
        });
    }

    /** The receiver is prompt, so the select mostly spins, or finds it spinning. */
    @ParameterizedTest
    @ValueSource(strings = {"RR", "RR..", "R.R.....R", "RR..............R"})
    void sendsOnOneChannelArePickedUniformlyByASelectThatSpins(String layout) throws Throwable {
        for (Crew crew : List.of(Crew.virtual(), Crew.platform())) {
            try (crew) {
                Chan<Integer> chan = Chan.unbuffered();
                sendForEver(crew, layout, index -> chan);
                assertUniform(layout, chan::recv);
            }
        }
    }

    /** In a simulation nobody spins, and the receiver's sleep ends only once the select has parked. */
    @ParameterizedTest
    @ValueSource(strings = {"RR", "RR..", "R.R.....R", "RR..............R"})
    void sendsOnOneChannelArePickedUniformlyByASelectThatParks(String layout) throws Throwable {
        Chan<Integer> chan = Chan.unbuffered();
        List<Arm> arms = sends(layout, index -> chan);
        Queue<Integer> picks = new ArrayDeque<>();
        Simulation.run(() -> {
            Go.go(() -> {
                for (int i = 0; i < DRAWS; i++) {
                    Select.choose(arms);
                }
            });
            for (int i = 0; i < DRAWS; i++) {
                Time.sleep(Duration.ofSeconds(1));
                picks.add(chan.recv());
            }
        });
        assertUniform(layout, picks::remove);
    }

    @ParameterizedTest
    @ValueSource(strings = {"RR", "RR..", "R.R.....R"})
    void twoSelectsMeetOnEachOfTheirChannelsAlike(String layout) throws Throwable {
        List<Chan<Integer>> chans = Stream.generate(Chan::<Integer>unbuffered)
                .limit(layout.length())
                .toList();
        try (Crew crew = Crew.virtual()) {
            sendForEver(crew, layout, chans::get);
            assertUniform(layout, () -> Select.choose(chans).index());
        }
    }

    private static void sendForEver(Crew crew, String layout, IntFunction<Chan<Integer>> channels) {
        List<Arm> arms = sends(layout, channels);
        crew.run(() -> {
            while (true) {
                Select.choose(arms);
            }
        });
    }

    /** Each R sends its own place. */
    private static List<Arm> sends(String layout, IntFunction<Chan<Integer>> channels) {
        return IntStream.range(0, layout.length())
                .mapToObj(i -> layout.charAt(i) == 'R' ? channels.apply(i).sending(i) : Chan.unbuffered())
                .toList();
    }

    @Sweep
    void prioritizedTakesTheFirstReadyCase(Kind kind, Crew crew) throws Exception {
        List<Chan<Integer>> chans =
                Stream.generate(kind::<Integer>open).limit(6).toList();
        range(1, 6).reversed().forEach(i -> offer(crew, chans.get(i), i));
        List<Case<Integer>> cases =
                chans.stream().map(chan -> chan.<Integer>onRecv(value -> value)).toList();
        for (int i = 1; i < 6; i++) {
            assertEquals(i, prioritized(cases));
        }
    }

    /** Mixes three ways of being ready: a value, room, and a closed channel. */
    private static List<Case<Integer>> cases(String layout) {
        return IntStream.range(0, layout.length())
                .mapToObj(i -> switch (layout.charAt(i)) {
                    case 'R' -> alwaysReady(i);
                    case 'x' -> alwaysReady(i).when(false);
                    default -> Chan.unbuffered().<Integer>onRecv(value -> i);
                })
                .toList();
    }

    private static Case<Integer> alwaysReady(int index) {
        Chan<Integer> chan = Chan.buffered(1);
        return switch (index % 3) {
            case 0 -> {
                chan.trySend(index);
                yield chan.onRecv(value -> Ways.Send.SEND.to(chan, value));
            }
            case 1 -> chan.onSend(index, chan::recv);
            default -> {
                chan.close();
                yield chan.onRecv(value -> value, () -> index);
            }
        };
    }

    /** Allows seven standard deviations, which a fair pick exceeds less than once in 10^11 times. */
    private static void assertUniform(String layout, ThrowingSupplier<Integer> pick) throws Throwable {
        int[] counts = new int[layout.length()];
        for (int i = 0; i < DRAWS; i++) {
            counts[pick.get()]++;
        }
        long ready = layout.chars().filter(c -> c == 'R').count();
        for (int i = 0; i < counts.length; i++) {
            double share = layout.charAt(i) == 'R' ? 1.0 / ready : 0;
            double deviation = Math.sqrt(DRAWS * share * (1 - share));
            assertEquals(DRAWS * share, counts[i], 7 * deviation, layout + " gave " + Arrays.toString(counts));
        }
    }
}
