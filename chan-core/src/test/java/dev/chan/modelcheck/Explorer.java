package dev.chan.modelcheck;

import static org.jetbrains.lincheck.datastructures.ManagedStrategyGuaranteeKt.forClasses;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.abort;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jetbrains.kotlinx.lincheck.Actor;
import org.jetbrains.kotlinx.lincheck.execution.ExecutionScenario;
import org.jetbrains.lincheck.datastructures.ManagedStrategyGuarantee;
import org.jetbrains.lincheck.datastructures.ModelCheckingOptions;
import org.jetbrains.lincheck.datastructures.Validate;
import org.jetbrains.lincheck.datastructures.verifier.EpsilonVerifier;
import org.jetbrains.lincheck.jvm.agent.LincheckInstrumentation;
import org.objectweb.asm.ClassReader;

/**
 * Has Lincheck run races under many interleavings, those with the fewest thread switches first. It fails on a wrong
 * outcome, an exception, a deadlock or a livelock, and prints the interleaving.
 */
public final class Explorer {
    /**
     * Lincheck freezes the clock and switches threads in every loop, but not in code that it ignores. So ignoring the
     * engine's clock lets a timeout of one nanosecond run out, and ignoring its bounded pauses saves empty switches.
     */
    private static final Set<String> IGNORED_IN_ENGINE = Set.of(
            "dev.chan.internal.time.SystemClock",
            "dev.chan.internal.park.Backoff",
            "dev.chan.internal.park.CooperativeYield",
            "dev.chan.internal.park.SchedulerHook",
            "dev.chan.internal.park.ThreadNames",
            "dev.chan.internal.park.Descriptions");

    /** Multiplies the number of interleavings. */
    private static final int DEPTH = Integer.getInteger("chan.depth", 1);

    private Race race;
    private final boolean[] finished = new boolean[4];

    static void explore(int interleavingsEach, List<? extends Supplier<? extends Race>> races) {
        unreadableJdk().ifPresent(why -> {
            assertNull(System.getenv("CI"), why);
            abort(why);
        });
        ModelCheckingOptions options = new ModelCheckingOptions()
                .iterations(0)
                .invocationsPerIteration(DEPTH * interleavingsEach)
                .verifier(EpsilonVerifier.class)
                .addGuarantee(
                        forClasses(IGNORED_IN_ENGINE::contains).allMethods().ignore())
                .addGuarantee(forClasses("dev.chan.internal.park.AdaptiveSpin")
                        .methods("pause", "paidOff", "fallBack")
                        .ignore())
                .addGuarantee(bookkeepingIsIgnored())
                .addGuarantee(parkingReallyBlocks());
        races.forEach(race -> options.addCustomScenario(scenario(race)));
        options.check(Explorer.class);
    }

    /** Why the model checks cannot run here, if they cannot. In CI that is a failure. */
    static Optional<String> unreadableJdk() {
        try {
            var unused = new ClassReader(Object.class.getName());
            return Optional.empty();
        } catch (IOException | IllegalArgumentException e) {
            return Optional.of("The model checks cannot run, since Lincheck's ASM cannot read the classes of JDK "
                    + Runtime.version().feature() + ": raise asm.version in pom.xml.");
        }
    }

    private static ManagedStrategyGuarantee bookkeepingIsIgnored() {
        return forClasses(History.class.getName(), Maker.class.getCanonicalName())
                .allMethods()
                .ignore();
    }

    /**
     * Lincheck lets {@code park} return at once, as if spuriously, which would hide every lost wake-up. It really blocks
     * only when it and its caller are muted. {@link ExplorerTest} shows that this works.
     */
    private static ManagedStrategyGuarantee parkingReallyBlocks() {
        return forClasses(name -> name.startsWith("dev.chan.") || name.equals(LockSupport.class.getName()))
                .methods("park", "parkNanos")
                .mute$lincheck();
    }

    private static ExecutionScenario scenario(Supplier<? extends Race> race) {
        List<List<Actor>> threads = IntStream.range(0, race.get().threads())
                .mapToObj(thread -> List.of(actor("run", int.class, thread)))
                .toList();
        return new ExecutionScenario(List.of(actor("setUp", Maker.class, new Maker(race))), threads, List.of(), null);
    }

    private static Actor actor(String method, Class<?> type, Object argument) {
        try {
            return new Actor(Explorer.class.getMethod(method, type), List.of(argument));
        } catch (NoSuchMethodException e) {
            throw new LinkageError(method, e);
        }
    }

    // Lincheck calls these, on a new instance for each interleaving.

    public void setUp(Maker maker) {
        race = maker.make();
    }

    public void run(int thread) throws Exception {
        race.run(thread);
        finished[thread] = true;
    }

    @Validate
    public void verify() {
        for (int thread = 0; thread < race.threads(); thread++) {
            assertTrue(finished[thread], "a thread threw an exception");
        }
        race.verify();
    }

    /** Sets a race up while Lincheck is not looking, which is quicker. */
    public static final class Maker {
        private final Supplier<? extends Race> races;
        private boolean instrumented;

        Maker(Supplier<? extends Race> races) {
            this.races = races;
        }

        Race make() {
            Race race = races.get();
            if (!instrumented) {
                // Left to itself, Lincheck instruments only the classes whose objects it sees being made.
                LincheckInstrumentation.INSTANCE.ensureObjectIsTransformed(race);
                instrumented = true;
            }
            return race;
        }

        @Override
        public String toString() {
            return races.toString();
        }
    }
}
