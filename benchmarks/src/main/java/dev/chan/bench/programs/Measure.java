package dev.chan.bench.programs;

import com.sun.management.OperatingSystemMXBean;
import java.lang.management.CompilationMXBean;
import java.lang.management.ManagementFactory;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;

/** Times one program in this JVM. Little else runs in it, so it is also the one to put a profiler on. */
public final class Measure {
    /** The least warm-up. It goes on while the compiler is busy; {@code repeat} shows whether that was enough. */
    public static final int WARM_UP_MILLIS = 1200;

    public static final int MEASURE_MILLIS = 700;

    // A compilation shows only once it has ended, so a step must be longer than most take.
    private static final int STEP_MILLIS = 300;
    private static final double QUIET_SHARE = 0.05;
    private static final int MOST_EXTRA_MILLIS = 5000;

    private static final String USAGE = """
            usage: Measure PROGRAM [SETTING=VALUE...]
              warm-up=%d    milliseconds of runs that do not count; more while the compiler is busy, unless 0
              measure=%d     milliseconds of runs that do; the last run is always finished
              repeat=1        how many measurements to make, each printed on a line
              crowd=1         multiplies the number of goroutines
              library=chan    or plain, kotlin, jox, jdk, jdk-fair, jdk-linked, jdk-transfer or jctools
              threads=virtual for a workload: platform
            A program is one of %s,
            one of %s, one of %s, %s,
            or a workload such as 4x4-100.""".formatted(
                    WARM_UP_MILLIS,
                    MEASURE_MILLIS,
                    Programs.EVERYDAY,
                    Programs.WITH_CHOOSE,
                    Programs.IDLE,
                    Programs.CORE_DISTANCE);

    private static final OperatingSystemMXBean SYSTEM =
            ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class);

    private final Map<String, String> settings = new HashMap<>();

    private Measure() {}

    public static void main(String[] args) throws Exception {
        // The twins on bare threads have nobody to tell, and the rest of such a program would wait for good.
        Thread.setDefaultUncaughtExceptionHandler((thread, failure) -> {
            failure.printStackTrace();
            System.exit(1);
        });
        try {
            new Measure().run(args);
        } catch (IllegalArgumentException mistake) {
            System.err.println(mistake.getMessage());
            System.err.println(USAGE);
            System.exit(2);
        }
    }

    private void run(String[] args) throws Exception {
        if (args.length == 0) {
            throw new IllegalArgumentException("name a program");
        }
        for (int i = 1; i < args.length; i++) {
            String[] setting = args[i].split("=", 2);
            settings.put(setting[0], setting.length == 2 ? setting[1] : "");
        }
        int warmUp = number("warm-up", WARM_UP_MILLIS, 0);
        int measure = number("measure", MEASURE_MILLIS, 0);
        int repeat = number("repeat", 1, 1);
        Program program =
                Programs.named(args[0], number("crowd", 1, 1), text("library", "chan"), text("threads", "virtual"));
        if (!settings.isEmpty()) {
            throw new IllegalArgumentException("unknown settings: " + settings.keySet());
        }

        if (warmUp > 0) {
            warmUp(program, warmUp);
        }
        for (int i = 0; i < repeat; i++) {
            System.out.println(time(program, measure).line());
        }
    }

    /** The compiler shares the processors with the program, so how long it needs depends on both, and on the machine. */
    private static void warmUp(Program program, int leastMillis) throws Exception {
        long start = System.nanoTime();
        program.prime();
        while (true) {
            long stepStart = System.nanoTime();
            long compiledBefore = compilerMillis();
            time(program, STEP_MILLIS);
            boolean quiet = compilerMillis() - compiledBefore <= QUIET_SHARE * millisSince(stepStart);
            if (quiet && millisSince(start) >= leastMillis) {
                return;
            }
            if (millisSince(start) >= leastMillis + MOST_EXTRA_MILLIS) {
                System.err.print("  (still compiling)");
                return;
            }
        }
    }

    private static long compilerMillis() {
        CompilationMXBean compiler = ManagementFactory.getCompilationMXBean();
        return compiler == null ? 0 : compiler.getTotalCompilationTime();
    }

    private static long millisSince(long nanos) {
        return (System.nanoTime() - nanos) / 1_000_000;
    }

    private static Cost time(Program program, int millis) throws Exception {
        long cpuBefore = cpuNanos(program);
        long start = System.nanoTime();
        double units = 0;
        long elapsed;
        do {
            units += program.run();
            elapsed = System.nanoTime() - start;
        } while (elapsed < millis * 1_000_000L);
        return new Cost(elapsed / units, Math.max(0, cpuNanos(program) - cpuBefore) / units);
    }

    private static long cpuNanos(Program program) {
        return SYSTEM.getProcessCpuTime() - program.clientCpuNanos();
    }

    private String text(String name, String otherwise) {
        return Objects.requireNonNullElse(settings.remove(name), otherwise);
    }

    private int number(String name, int otherwise, int least) {
        String text = text(name, Integer.toString(otherwise));
        if (!text.matches("[0-9]{1,9}") || Integer.parseInt(text) < least) {
            throw new IllegalArgumentException(
                    name + " must be a whole number from " + least + ", got \"" + text + '"');
        }
        return Integer.parseInt(text);
    }
}
