package dev.chan.bench.programs;

import dev.chan.bench.jmh.Workloads;
import java.util.List;

/** Finds a program by its name. */
public final class Programs {
    /** Ends the name of a program's twin that uses {@code choose} where it uses {@code select}. */
    public static final String CHOOSE = "-choose";

    /** Starts the name of a program's twin that uses no library. */
    public static final String BARE = "bare-";

    public static final List<String> EVERYDAY = List.of(
            "spawn",
            "daisy",
            "context",
            "select-done",
            "select-timeout",
            "stages",
            "pool",
            "fan-in",
            "semaphore",
            "buffer-1",
            "buffer-8");
    public static final List<String> FURTHER = List.of("pipeline", "limited", "tree", "ask", "cancel");
    public static final List<String> WITH_CHOOSE =
            List.of("select-done" + CHOOSE, "select-timeout" + CHOOSE, "stages" + CHOOSE);
    public static final List<String> WITH_FLOOR = List.of("spawn", "daisy", "ping-pong");

    private Programs() {}

    /** The library and the threads are those of a {@linkplain Workloads workload}, which any other name is taken for. */
    static Program named(String name, int crowd, String library, String threads) {
        return switch (name) {
            case "spawn" -> Everyday.spawn(crowd);
            case "daisy" -> Everyday.daisy(crowd);
            case "context" -> Everyday.context(crowd);
            case "select-done" -> Everyday.selectDone(crowd);
            case "select-timeout" -> Everyday.selectTimeout(crowd);
            case "stages" -> Everyday.stages(crowd);
            case "pool" -> Everyday.pool(crowd);
            case "fan-in" -> Everyday.fanIn(crowd);
            case "semaphore" -> Everyday.semaphore(crowd);
            case "buffer-1" -> Everyday.buffer(1, crowd);
            case "buffer-8" -> Everyday.buffer(8, crowd);
            case "pipeline" -> Further.pipeline(crowd);
            case "limited" -> Further.limited(crowd);
            case "tree" -> Further.tree(crowd);
            case "ask" -> Further.ask(crowd);
            case "cancel" -> Further.cancel(crowd);
            case "select-done" + CHOOSE -> Choosing.selectDone(crowd);
            case "select-timeout" + CHOOSE -> Choosing.selectTimeout(crowd);
            case "stages" + CHOOSE -> Choosing.stages(crowd);
            case BARE + "spawn" -> Floors.spawn(crowd);
            case BARE + "daisy" -> Floors.daisy(crowd);
            case BARE + "ping-pong" -> Floors.pingPong(crowd);
            case BARE + "spinning" -> Floors.spinning();
            default -> {
                var workloads = new Workloads(library, crowd);
                yield () -> workloads.run(name, threads);
            }
        };
    }
}
