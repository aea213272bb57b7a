package dev.chan.examples;

import static dev.chan.task.Go.go;

import dev.chan.Chan;
import dev.chan.task.Go;
import dev.chan.task.GoroutineLeakException;

/** Two goroutines answer and only one is heard, so the other waits for ever. A buffer mends it. */
final class LeakReport {
    private LeakReport() {}

    public static void main(String[] args) throws InterruptedException {
        try {
            Go.runWithoutLeaks(() -> takeFirst(Chan.<String>unbuffered().named("answers")));
        } catch (GoroutineLeakException report) {
            System.out.println(report.getMessage());
        }

        Go.runWithoutLeaks(() -> takeFirst(Chan.buffered(2)));
        System.out.println("with a buffer, nothing leaks");
    }

    private static void takeFirst(Chan<String> answers) throws InterruptedException {
        for (int i = 0; i < 2; i++) {
            go(() -> answers.send("an answer"));
        }
        answers.recv();
    }
}
