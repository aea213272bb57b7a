package dev.chan.internal.task;

import dev.chan.RecvChan;
import dev.chan.internal.time.Nanos;
import java.util.List;
import java.util.stream.IntStream;

/** A task set, and goroutines that join and leave it without ever running. So a test decides every step. */
public final class Members {
    private final Exception why = new Exception("the test has it leave");
    private final TaskSet set = new TaskSet();
    private final List<Goroutine> goroutines;

    /** Makes so many goroutines, of which the first few have joined. */
    public Members(int made, int joined) {
        goroutines = IntStream.range(0, made)
                .mapToObj(i -> new Goroutine("member", () -> {}, this, null, (self, thrown) -> {}))
                .toList();
        IntStream.range(0, joined).forEach(this::join);
    }

    /** False if the set is sealed. */
    public boolean join(int goroutine) {
        return set.add(goroutines.get(goroutine), false);
    }

    public void leave(int goroutine) {
        goroutines.get(goroutine).discard(why);
    }

    public RecvChan<Void> done() {
        return set.done();
    }

    public void awaitAndSeal() throws InterruptedException {
        set.awaitAndSeal(Nanos.NEVER);
    }

    public List<Integer> present() {
        return set.members().stream().map(goroutines::indexOf).toList();
    }

    public boolean isEmpty() {
        return set.isEmpty();
    }

    public long ended() {
        return set.ended();
    }
}
