package dev.chan.bench.programs;

import dev.chan.Arm;
import dev.chan.Case;
import dev.chan.Chan;
import dev.chan.Choice;
import dev.chan.Select;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.function.ObjIntConsumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The workloads, each of which moves {@link #MESSAGES} messages. Their names end in the capacity, or in "inf" for an
 * unbounded channel: alone-100, 4x4-0 (senders by receivers), chain-16, request-16, select4-100, oneshot4-100 (a select
 * that is not prepared), choose4-100, batch64-1024; and there is ping-pong.
 *
 * <p>A crowd multiplies the threads. Where their number is part of the shape, that many copies share the messages.
 */
public final class Workloads {
    public static final int MESSAGES = 960_000;

    private static final int CHAIN_LENGTH = 1000;
    private static final int ASKERS = 16;
    private static final Object PAYLOAD = new Object();
    private static final Pattern NAME = Pattern.compile("(?<a>\\d*)(?<shape>[a-z]+)(?<b>\\d*)-(?<capacity>\\d+|inf)");

    private final IntFunction<Conduit> conduits;
    private final int crowd;

    public Workloads(String library, int crowd) {
        if (MESSAGES / CHAIN_LENGTH % crowd != 0) {
            throw new IllegalArgumentException(
                    "a workload's crowd must divide " + MESSAGES / CHAIN_LENGTH + ", got " + crowd);
        }
        this.conduits = Conduit.of(library);
        this.crowd = crowd;
    }

    /** Runs the named workload on "virtual" or "platform" threads, and returns how many messages it moved. */
    public int run(String name, String threads) throws InterruptedException, ExecutionException {
        var crew = new Crew(threads);
        named(name).accept(crew);
        crew.join();
        return MESSAGES;
    }

    /** Returns what starts the named workload's threads. */
    private Consumer<Crew> named(String name) {
        if (name.equals("ping-pong")) {
            return copies(this::pingPong);
        }
        Matcher parts = NAME.matcher(name);
        if (!parts.matches()) {
            throw new IllegalArgumentException("unknown workload: " + name);
        }
        int a = number(parts.group("a"));
        int b = number(parts.group("b"));
        int capacity = number(parts.group("capacity"));
        return switch (parts.group("shape")) {
            case "alone" -> copies((crew, messages) -> alone(crew, messages, capacity));
            case "x" -> crew -> manyToMany(crew, a * crowd, b * crowd, capacity);
            case "chain" -> crew -> chain(crew, capacity);
            case "request" -> crew -> request(crew, capacity);
            case "select" -> crew -> select(crew, b, capacity, true);
            case "oneshot" -> crew -> select(crew, b, capacity, false);
            case "choose" -> crew -> choose(crew, b, capacity);
            case "batch" -> copies((crew, messages) -> batches(crew, messages, b, capacity));
            default -> throw new IllegalArgumentException("unknown workload: " + name);
        };
    }

    private Consumer<Crew> copies(ObjIntConsumer<Crew> copy) {
        return crew -> {
            for (int i = 0; i < crowd; i++) {
                copy.accept(crew, MESSAGES / crowd);
            }
        };
    }

    private static int number(String text) {
        return text.equals("inf") ? Conduit.UNBOUNDED : text.isEmpty() ? 1 : Integer.parseInt(text);
    }

    private void alone(Crew crew, int messages, int capacity) {
        Conduit conduit = conduits.apply(capacity);
        int fill = capacity == Conduit.UNBOUNDED ? 100 : capacity;
        if (fill == 0) {
            throw new IllegalArgumentException("one thread alone needs a buffer");
        }
        crew.start(() -> {
            for (int left = messages; left > 0; left -= fill) {
                send(conduit, Math.min(left, fill));
                receive(conduit, Math.min(left, fill));
            }
        });
    }

    private void pingPong(Crew crew, int messages) {
        Conduit ping = conduits.apply(0);
        Conduit pong = conduits.apply(0);
        crew.start(() -> forward(ping, pong, messages / 2));
        crew.start(() -> {
            for (int i = 0; i < messages / 2; i++) {
                ping.send(PAYLOAD);
                pong.recv();
            }
        });
    }

    private void manyToMany(Crew crew, int senders, int receivers, int capacity) {
        Conduit conduit = conduits.apply(capacity);
        crew.split(senders, MESSAGES, (worker, count) -> send(conduit, count));
        crew.split(receivers, MESSAGES, (worker, count) -> receive(conduit, count));
    }

    private void chain(Crew crew, int capacity) {
        int length = CHAIN_LENGTH * crowd;
        int values = MESSAGES / length;
        List<Conduit> links = new ArrayList<>(List.of(conduits.apply(capacity)));
        while (links.size() < length) {
            Conduit from = links.getLast();
            Conduit to = conduits.apply(capacity);
            links.add(to);
            crew.start(() -> forward(from, to, values));
        }
        crew.start(() -> send(links.getFirst(), values));
        crew.start(() -> receive(links.getLast(), values));
    }

    private void request(Crew crew, int capacity) {
        Conduit server = conduits.apply(capacity);
        crew.start(() -> {
            for (int i = 0; i < MESSAGES; i++) {
                ((Conduit) server.recv()).send(PAYLOAD);
            }
        });
        crew.split(ASKERS * crowd, MESSAGES, (worker, count) -> {
            for (int i = 0; i < count; i++) {
                Conduit reply = conduits.apply(1);
                server.send(reply);
                reply.recv();
            }
        });
    }

    private void select(Crew crew, int width, int capacity, boolean prepared) {
        List<Chan<Object>> channels = fedChannels(crew, width, capacity);
        crew.start(() -> {
            Select<Object> select = Select.prepare(cases(channels));
            for (int i = 0; i < MESSAGES; i++) {
                var unused = prepared ? select.await() : Select.select(cases(channels));
            }
        });
    }

    private void choose(Crew crew, int width, int capacity) {
        List<Chan<Object>> channels = fedChannels(crew, width, capacity);
        crew.start(() -> {
            Arm[] arms = channels.toArray(Arm[]::new);
            for (int i = 0; i < MESSAGES; i++) {
                Choice choice = Select.choose(arms.clone()); // a call that lists its arms makes a new array too
                var unused = choice.value(channels.get(choice.index()));
            }
        });
    }

    /** Channels that each have senders of their own. */
    private List<Chan<Object>> fedChannels(Crew crew, int width, int capacity) {
        List<Chan<Object>> channels = new ArrayList<>();
        while (channels.size() < width) {
            channels.add(channel(capacity));
        }
        crew.split(
                width * crowd,
                MESSAGES,
                (worker, count) -> send(new Conduit.OfChan(channels.get(worker % width)), count));
        return channels;
    }

    private static List<Case<Object>> cases(List<Chan<Object>> channels) {
        List<Case<Object>> cases = new ArrayList<>(channels.size());
        for (Chan<Object> channel : channels) {
            cases.add(channel.onRecv(value -> value));
        }
        return cases;
    }

    private void batches(Crew crew, int messages, int size, int capacity) {
        Chan<Object> channel = channel(capacity);
        crew.start(() -> {
            List<Object> batch = new ArrayList<>(Collections.nCopies(size, PAYLOAD));
            for (int left = messages; left > 0; ) {
                left -= channel.sendBatch(left >= size ? batch : batch.subList(0, left));
            }
        });
        crew.start(() -> {
            List<Object> batch = new ArrayList<>(size);
            for (int left = messages; left > 0; batch.clear()) {
                left -= channel.recvBatch(batch, size);
            }
        });
    }

    private Chan<Object> channel(int capacity) {
        if (conduits.apply(capacity) instanceof Conduit.OfChan(var channel)) {
            return channel;
        }
        throw new IllegalArgumentException("only channels can run this workload");
    }

    private static void send(Conduit to, int count) throws InterruptedException {
        for (int i = 0; i < count; i++) {
            to.send(PAYLOAD);
        }
    }

    private static void receive(Conduit from, int count) throws InterruptedException {
        for (int i = 0; i < count; i++) {
            from.recv();
        }
    }

    private static void forward(Conduit from, Conduit to, int count) throws InterruptedException {
        for (int i = 0; i < count; i++) {
            to.send(from.recv());
        }
    }
}
