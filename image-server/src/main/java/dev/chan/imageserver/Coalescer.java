package dev.chan.imageserver;

import static dev.chan.Select.choose;

import dev.chan.Chan;
import dev.chan.Choice;
import dev.chan.Request;
import dev.chan.task.Context;
import dev.chan.task.WaitGroup;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CancellationException;
import java.util.function.Consumer;

/** The actor. All who ask for a size while it is being generated get that one image, which is then forgotten. */
final class Coalescer {
    interface Generator {
        Reply generate(int size) throws InterruptedException;
    }

    private sealed interface Generation {}

    private record Generated(int size, Reply image) implements Generation {}

    private record Failed(int size, Throwable cause) implements Generation {}

    // Unbuffered, so that a request is either in the map or still with its asker, whom closing wakes.
    private final Chan<Request<Integer, Reply>> requests =
            Chan.<Request<Integer, Reply>>unbuffered().named("image requests");
    private final Chan<Generation> finished = Chan.<Generation>unbuffered().named("finished generations");

    // Only the thread in run() touches this. A size is a key exactly while it is being generated.
    private final Map<Integer, List<Request<Integer, Reply>>> waiting = new HashMap<>();

    private final Generator generator;
    private final Consumer<String> log;

    Coalescer(Generator generator, Consumer<String> log) {
        this.generator = generator;
        this.log = log;
    }

    /** Waits for the image. If there will be none, throws {@code ChanClosedException}. */
    Reply ask(int size) throws InterruptedException {
        return Request.ask(requests, size);
    }

    /** Serves until shutdown, which also interrupts the generations that are under way. */
    void run(Context shutdown) throws InterruptedException {
        try (requests) {
            WaitGroup.run(shutdown, this::serve);
        } catch (CancellationException expected) {
            // The one orderly way to end.
        } finally {
            var stopped = new CancellationException("the server has stopped");
            waiting.values().forEach(askers -> askers.forEach(r -> r.fail(stopped)));
        }
    }

    /** It waits nowhere but in the choice, since neither answering a request nor the log ever blocks. */
    private void serve(WaitGroup generations) throws InterruptedException {
        try (finished) {
            while (true) {
                Choice next = choose(requests, finished);
                if (next.received(requests)) {
                    enlist(next.value(requests), generations);
                } else {
                    answer(next.value(finished));
                }
            }
        }
    }

    private void enlist(Request<Integer, Reply> request, WaitGroup generations) throws InterruptedException {
        int size = request.payload();
        var askers = waiting.computeIfAbsent(size, unused -> new ArrayList<>());
        askers.add(request);
        if (askers.size() == 1) {
            log.accept("generating size=" + size);
            generations.go("generation of size " + size, () -> report(generate(size), generations.context()));
        } else {
            log.accept("joining size=" + size + " clients=" + askers.size());
        }
    }

    private Generation generate(int size) {
        try {
            return new Generated(size, generator.generate(size));
        } catch (Throwable cause) { // even an Error: the askers must hear of it
            return new Failed(size, cause);
        }
    }

    private void report(Generation generation, Context serving) throws InterruptedException {
        // A shutdown fails the generations by interrupting them. Their askers are to hear of the shutdown itself.
        if (!serving.isDone()) {
            finished.sendIfOpen(generation);
        }
    }

    private void answer(Generation generation) {
        switch (generation) {
            case Generated(int size, var image) -> release(size, "generated").forEach(r -> r.reply(image));
            case Failed(int size, var cause) -> release(size, "failed").forEach(r -> r.fail(cause));
        }
    }

    private List<Request<Integer, Reply>> release(int size, String outcome) {
        var askers = Objects.requireNonNull(waiting.remove(size));
        log.accept(outcome + " size=" + size + " clients=" + askers.size());
        return askers;
    }
}
