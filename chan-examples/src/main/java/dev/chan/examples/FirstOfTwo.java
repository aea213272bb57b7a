package dev.chan.examples;

import static dev.chan.Select.select;

import dev.chan.Chan;
import dev.chan.Time;
import dev.chan.task.Context;
import dev.chan.task.WaitGroup;
import java.time.Duration;

/** Asks two mirrors, takes the first answer, and stops the other. */
final class FirstOfTwo {
    private FirstOfTwo() {}

    public static void main(String[] args) throws InterruptedException {
        Chan<String> far = Chan.unbuffered();
        Chan<String> near = Chan.unbuffered();
        String answer = WaitGroup.call(Context.background(), mirrors -> {
            mirrors.go(() -> far.send(download(Duration.ofHours(1))));
            mirrors.go(() -> near.send(download(Duration.ofMillis(10))));

            String first = select(
                    far.onRecv(file -> file + " from the far mirror"),
                    near.onRecv(file -> file + " from the near mirror"));
            mirrors.context().cancel();
            return first;
        });
        System.out.println(answer);
    }

    private static String download(Duration latency) throws InterruptedException {
        Time.sleep(latency);
        return "index.html";
    }
}
