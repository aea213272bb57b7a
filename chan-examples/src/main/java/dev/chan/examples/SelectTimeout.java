package dev.chan.examples;

import static dev.chan.Select.onTimeout;
import static dev.chan.Select.select;

import dev.chan.Chan;
import dev.chan.RecvChan;
import dev.chan.task.Context;
import dev.chan.task.WaitGroup;
import java.time.Duration;

/** A timeout is one more case. This select is an expression: its value is that of the case that happened. */
final class SelectTimeout {
    private SelectTimeout() {}

    public static void main(String[] args) throws InterruptedException {
        Chan<String> answers = Chan.unbuffered();
        System.out.println(await(answers, Duration.ofMillis(50)));

        WaitGroup.run(Context.background(), group -> {
            group.go(() -> answers.send("42"));
            System.out.println(await(answers, Duration.ofMinutes(1)));
        });
    }

    private static String await(RecvChan<String> answers, Duration limit) throws InterruptedException {
        return select(
                answers.onRecv(answer -> "the answer is " + answer),
                onTimeout(limit, () -> "no answer within " + limit.toMillis() + " ms"));
    }
}
