package dev.chan.bench.programs;

import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;

/** Finds a program by its name. */
public final class Programs {
    /** Ends the name of a program's twin that uses {@code choose} where it uses {@code select}. */
    public static final String CHOOSE = "-choose";

    public static final String CORE_DISTANCE = "core-distance";

    /** Many goroutines, each waking the next. */
    public static final List<String> CROWDS = List.of("skynet", "daisy", "sieve", "fan-in", "hub");

    public static final List<String> EVERYDAY = List.of(
            "skynet",
            "daisy",
            "sieve",
            "fan-in",
            "hub",
            "spawn",
            "callers",
            "tree",
            "limited",
            "cancel",
            "context",
            "select-done",
            "select-timeout",
            "stages",
            "pipeline",
            "pool",
            "ask",
            "semaphore",
            "buffer-1",
            "buffer-8");

    /** Those that need what neither the plain channel nor a queue has. */
    public static final List<String> WITHOUT_FLOOR =
            List.of("limited", "cancel", "context", "select-done", "select-timeout", "pipeline");

    public static final List<String> WITH_CHOOSE =
            List.of("select-done" + CHOOSE, "select-timeout" + CHOOSE, "stages" + CHOOSE);
    public static final List<String> IDLE = List.of("idle-pool", "idle-stages", "idle-hub");

    // By name, since benchmarks/rivals is built apart: the library's own build must not need a Kotlin compiler.
    private static final Map<String, String> RIVALS =
            Map.of("kotlin", "dev.chan.bench.rivals.KotlinPrograms", "jox", "dev.chan.bench.rivals.JoxPrograms");

    private Programs() {}

    /** The threads are those of a {@linkplain Workloads workload}, which any other name is taken for. */
    static Program named(String name, int crowd, String library, String threads) {
        String rival = RIVALS.get(library);
        if (rival != null) {
            return ofRival(rival, name, crowd);
        }
        if (IDLE.contains(name)) {
            return new IdleService(name, library);
        }
        if (EVERYDAY.contains(name) && !library.equals("chan")) {
            return Bare.named(name, crowd, library);
        }
        return switch (name) {
            case "skynet" -> Crowded.skynet(crowd);
            case "sieve" -> Crowded.sieve(crowd);
            case "hub" -> Crowded.hub(crowd);
            case "callers" -> Crowded.callers(crowd);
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
            case CORE_DISTANCE -> new CoreDistance();
            default -> {
                var workloads = new Workloads(library, crowd);
                yield () -> workloads.run(name, threads);
            }
        };
    }

    /** A rival's class is made from a program's name and the crowd, and each call of it is a run. */
    private static Program ofRival(String className, String name, int crowd) {
        try {
            Callable<?> program = Class.forName(className)
                    .asSubclass(Callable.class)
                    .getConstructor(String.class, int.class)
                    .newInstance(name, crowd);
            return () -> (int) program.call();
        } catch (ReflectiveOperationException e) {
            throw new IllegalArgumentException("benchmarks/rivals must be built, and on the class path: " + e, e);
        }
    }
}
