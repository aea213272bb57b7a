package dev.chan.examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.chan.task.Go;
import dev.chan.task.Task;
import dev.chan.test.Simulation;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.util.List;

/** Runs a program, checks that it leaks no goroutine, and gives the lines that it printed. */
final class Outputs {
    private interface Launch {
        void run() throws InterruptedException;
    }

    private Outputs() {}

    static List<String> outputOf(String... args) throws InterruptedException {
        return outputOf(() -> Examples.main(args));
    }

    static List<String> outputOf(Task program) throws InterruptedException {
        return printedBy(() -> Go.runWithoutLeaks(program));
    }

    /** As {@link #outputOf(String...)}, in virtual time. */
    static List<String> simulatedOutputOf(String example) throws InterruptedException {
        return simulatedOutputOf(() -> Examples.main(new String[] {example}));
    }

    static List<String> simulatedOutputOf(Task program) throws InterruptedException {
        return printedBy(() -> Simulation.run(program));
    }

    private static List<String> printedBy(Launch launch) throws InterruptedException {
        PrintStream real = System.out;
        var printed = new ByteArrayOutputStream();
        System.setOut(new PrintStream(printed, true, UTF_8));
        try {
            launch.run();
        } finally {
            System.setOut(real);
        }
        return printed.toString(UTF_8).lines().toList();
    }
}
