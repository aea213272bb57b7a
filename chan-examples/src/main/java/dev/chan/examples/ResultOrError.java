package dev.chan.examples;

import static dev.chan.Select.choose;

import dev.chan.Chan;
import dev.chan.Choice;
import dev.chan.task.Context;
import dev.chan.task.Task;
import dev.chan.task.WaitGroup;
import java.util.List;

/** Results and errors come on channels of their own, and the work goes on after an error. */
final class ResultOrError {
    private ResultOrError() {}

    public static void main(String[] args) throws InterruptedException {
        Chan<Integer> results = Chan.unbuffered();
        Chan<NumberFormatException> errors = Chan.unbuffered();
        WaitGroup.run(Context.background(), group -> {
            group.go(Task.closing(results, () -> {
                for (String text : List.of("12", "twelve", "7")) {
                    try {
                        results.send(Integer.parseInt(text));
                    } catch (NumberFormatException e) {
                        errors.send(e);
                    }
                }
            }));

            while (true) {
                Choice c = choose(results, errors);
                if (c.received(results)) {
                    System.out.println("result: " + c.value(results));
                } else if (c.received(errors)) {
                    System.out.println("error: " + c.value(errors).getMessage());
                } else {
                    return; // Both are unbuffered, so no error is left when the results end.
                }
            }
        });
    }
}
