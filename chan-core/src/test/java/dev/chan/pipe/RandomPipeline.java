package dev.chan.pipe;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.RecvChan;
import dev.chan.Time;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/** Builds the stages that a seed draws, with functions that note what becomes of each value. */
final class RandomPipeline {
    static final Duration TICK = Duration.ofNanos(50_000);

    /** A value. Its number is that of the source's value that it came from. */
    static final class Token {
        final int number;
        final Queue<String> fates = new ConcurrentLinkedQueue<>();
        // A debounce may drop it unseen, and a broadcast copies it.
        volatile int leastFates = 1;
        volatile int mostFates = 1;

        Token(int number) {
            this.number = number;
        }
    }

    static final class Planted extends RuntimeException {
        private static final long serialVersionUID = 1;
    }

    final Queue<Token> tokens = new ConcurrentLinkedQueue<>();
    final Queue<Planted> thrown = new ConcurrentLinkedQueue<>();
    final List<String> plan = new ArrayList<>();
    // Whether the output is in the order of the numbers, and whether a clean end means that no stage was cut short.
    boolean ordered = true;
    boolean runsToTheEnd = true;

    private final Pipeline base;
    private final Random random;
    private final List<Chan<Token>> ownChannels = new ArrayList<>();

    RandomPipeline(Pipeline base, Random random) {
        this.base = base;
        this.random = random;
    }

    RecvChan<Token> build() {
        RecvChan<Token> out = source();
        for (int left = random.nextInt(5); left > 0; left--) {
            out = stage(out);
        }
        return out;
    }

    /** Notes what the pipeline never took from the channels that it did not make. */
    void noteWhatIsLeft() {
        ownChannels.forEach(channel -> channel.forEach(token -> token.fates.add("left")));
    }

    private Token make(int number) {
        var token = new Token(number);
        tokens.add(token);
        return token;
    }

    private Pipeline pipe() {
        int capacity = new int[] {0, 0, 1, 3, 16}[random.nextInt(5)];
        plan.add("buffered " + capacity);
        return base.buffered(capacity);
    }

    private int draw(String what, int bound) {
        int drawn = random.nextInt(bound);
        plan.add(what + " " + drawn);
        return drawn;
    }

    /** May be slow, and may throw. Otherwise it uses its input up, and makes another value. */
    private UnaryOperator<Token> function() {
        int failsFrom = draw("fails from", 80);
        int slowEvery = 1 + draw("slow every", 8);
        return token -> {
            if (slowEvery < 5 && token.number % slowEvery == 0) {
                pause();
            }
            if (token.number >= failsFrom) {
                var failure = new Planted();
                thrown.add(failure);
                throw failure;
            }
            token.fates.add("mapped");
            return make(token.number);
        };
    }

    private static void pause() {
        try {
            Time.sleep(TICK);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new CancellationException();
        }
    }

    private static boolean keep(Token token) {
        return token.number % 3 != 0 || !token.fates.add("filtered");
    }

    private RecvChan<Token> source() {
        int count = draw("values", 14);
        UnaryOperator<Token> f = function();
        return switch (draw("source", 3)) {
            case 0 -> pipe().from(IntStream.range(0, count).mapToObj(Token::new).map(f));
            case 1 ->
                pipe().produce(out -> {
                    for (int i = 0; i < count; i++) {
                        out.send(f.apply(new Token(i)));
                    }
                });
            default -> {
                Chan<Token> own = Chan.unbounded();
                IntStream.range(0, count).forEach(i -> own.trySend(make(i)));
                own.close();
                ownChannels.add(own);
                yield own;
            }
        };
    }

    private RecvChan<Token> stage(RecvChan<Token> in) {
        UnaryOperator<Token> f = function();
        int workers = new int[] {1, 2, 3, Integer.MAX_VALUE}[draw("workers", 4)];
        int n = draw("n", 6);
        return switch (draw("STAGE", 15)) {
            case 0 -> pipe().map(in, workers, f::apply);
            case 1 -> unordered(pipe().mapUnordered(in, workers, f::apply));
            case 2 -> unordered(pipe().mapByKey(in, workers, token -> token.number % 3, inOrderByKey(f)));
            case 3 -> pipe().filter(in, RandomPipeline::keep);
            case 4 -> pipe().flatMap(in, (token, out) -> out.send(token));
            case 5 ->
                pipe().flatMap(in, (token, out) -> {
                    for (int i = 0; i < n % 3; i++) {
                        out.send(make(token.number));
                    }
                    token.fates.add("expanded");
                });
            case 6 -> pipe().through(in, s -> s.filter(RandomPipeline::keep).map(f));
            case 7 -> pipe().through(in, s -> s.sorted(Comparator.comparingInt(token -> token.number)));
            case 8 -> cutShort(pipe().through(in, s -> s.limit(n)));
            case 9 -> cutShort(pipe().take(in, n));
            case 10 -> pipe().throttle(in, n + 1, TICK);
            case 11 -> pipe().debounce(withFates(in, 0, 1), TICK);
            case 12 ->
                pipe().map(pipe().batch(in, n + 1, TICK), workers, batch -> {
                    batch.forEach(token -> token.fates.add("batched"));
                    return make(batch.getFirst().number);
                });
            case 13 -> unordered(pipe().merge(List.of(in, source())));
            default -> {
                var copies = pipe().broadcast(withFates(in, 1, 2), 2);
                UnaryOperator<Token> g = function();
                yield unordered(pipe().merge(List.of(
                        pipe().map(copies.get(0), workers, f::apply), pipe().map(copies.get(1), 1, g::apply))));
            }
        };
    }

    private Pipeline.Mapper<Token, Token> inOrderByKey(UnaryOperator<Token> f) {
        boolean inputIsOrdered = ordered;
        Map<Integer, Integer> last = new ConcurrentHashMap<>();
        Map<Integer, Token> atWork = new ConcurrentHashMap<>();
        return token -> {
            int key = token.number % 3;
            assertEquals(null, atWork.put(key, token), "two values of one key at once");
            Integer before = last.put(key, token.number);
            assertTrue(!inputIsOrdered || before == null || before <= token.number, "a key is out of order");
            Token result = f.apply(token);
            atWork.remove(key);
            return result;
        };
    }

    private RecvChan<Token> withFates(RecvChan<Token> in, int least, int most) {
        return pipe().map(in, 1, token -> {
            token.fates.add("renewed");
            Token renewed = make(token.number);
            renewed.leastFates = least;
            renewed.mostFates = most;
            return renewed;
        });
    }

    private RecvChan<Token> unordered(RecvChan<Token> out) {
        ordered = false;
        return out;
    }

    private RecvChan<Token> cutShort(RecvChan<Token> out) {
        runsToTheEnd = false;
        return out;
    }
}
