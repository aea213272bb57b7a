package dev.chan.examples;

import static dev.chan.Select.select;
import static dev.chan.task.Go.go;

import dev.chan.Chan;
import dev.chan.On;
import java.util.List;

/** Results and errors come on channels of their own, and the work goes on after an error. */
final class ResultOrError {
    private ResultOrError() {}

    public static void main(String[] args) throws InterruptedException {
        List<String> texts = List.of("12", "twelve", "7");
        Chan<Integer> results = Chan.unbuffered();
        Chan<NumberFormatException> errors = Chan.unbuffered();
        go(() -> {
            for (String text : texts) {
                try {
                    results.send(Integer.parseInt(text));
                } catch (NumberFormatException e) {
                    errors.send(e);
                }
            }
        });

        for (int i = 0; i < texts.size(); i++) {
            select(
                    On.recv(results, number -> System.out.println("result: " + number)),
                    On.recv(errors, error -> System.out.println("error: " + error.getMessage())));
        }
    }
}
