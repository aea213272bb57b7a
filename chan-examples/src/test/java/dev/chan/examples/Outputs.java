package dev.chan.examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.chan.task.Go;
import dev.chan.task.Task;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.util.List;

/** Runs a program, checks that it leaks no goroutine, and gives the lines that it printed. */
final class Outputs {
    private Outputs() {}

    static List<String> outputOf(String... args) throws InterruptedException {
        return outputOf(() -> Examples.main(args));
    }

    static List<String> outputOf(Task program) throws InterruptedException {
        PrintStream real = System.out;
        var printed = new ByteArrayOutputStream();
        System.setOut(new PrintStream(printed, true, UTF_8));
        try {
            Go.runWithoutLeaks(program);
        } finally {
            System.setOut(real);
        }
        return printed.toString(UTF_8).lines().toList();
    }
}
