package dev.chan.modelcheck;

import static dev.chan.testing.Chans.assertNobodyWaits;
import static dev.chan.testing.Chans.drain;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.Then;
import dev.chan.testing.Kind;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.stream.Stream;

/**
 * Hands out a script's calls, and writes down when each began and ended and what it answered. Lincheck runs one thread
 * at a time and never switches in here, so this needs no lock.
 */
final class History {
    /** The number of the thread that runs alone at the start. */
    static final int BEFORE = -1;

    private record Bound(Call call, Then<Answer> code) {}

    private final List<Kind> kinds;
    private final List<Chan<Integer>> chans;
    private final List<Integer> dropped = new ArrayList<>();
    private final List<Queue<Bound>> toDo = new ArrayList<>();
    private final int[] began;
    private final List<Event> events = new ArrayList<>();
    private int clock;

    History(Script script, Runnable interrupter) {
        kinds = script.kinds();
        chans = kinds.stream()
                .map(kind -> kind.<Integer>open(value -> drop(value)))
                .toList();
        Binder binder = new Binder(chans, interrupter);
        Stream.concat(Stream.of(script.before()), script.threads().stream()).forEach(calls -> {
            Queue<Bound> bound = new ArrayDeque<>();
            calls.forEach(call -> bound.add(new Bound(call, binder.bind(call))));
            toDo.add(bound);
        });
        began = new int[toDo.size()];
    }

    /** Returns the thread's next call, or null at its end. */
    Then<Answer> begin(int thread) {
        began[thread + 1] = clock++;
        Bound next = toDo.get(thread + 1).peek();
        return next == null ? null : next.code();
    }

    void end(int thread, Answer answer) {
        events.addAll(Event.of(toDo.get(thread + 1).remove().call(), answer, began[thread + 1], clock++));
    }

    void drop(Integer value) {
        dropped.add(value);
    }

    void verify() {
        chans.forEach(chan -> assertNobodyWaits(chan));
        List<List<Integer>> left = chans.stream().map(chan -> drain(chan)).toList();
        assertTrue(
                Linearizer.explains(Model.of(kinds), events, model -> model.endsWith(left, dropped)),
                () -> "no order of these calls gives their answers, leaves " + left + " and drops " + dropped + ": "
                        + events);
    }
}
