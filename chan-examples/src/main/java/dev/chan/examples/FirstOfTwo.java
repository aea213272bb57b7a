package dev.chan.examples;

import static dev.chan.Select.select;

import dev.chan.Chan;
import dev.chan.task.WaitGroup;
import java.time.Duration;

/** Asks two mirrors and takes the first answer. Closing the wait group stops the loser. */
final class FirstOfTwo {
    private FirstOfTwo() {}

    public static void main(String[] args) throws InterruptedException {
        Chan<String> far = Chan.unbuffered();
        Chan<String> near = Chan.unbuffered();
        try (var mirrors = new WaitGroup()) {
            mirrors.go(() -> far.send(download(Duration.ofHours(1))));
            mirrors.go(() -> near.send(download(Duration.ofMillis(10))));

            String first = select(
                    far.onRecv(file -> file + " from the far mirror"),
                    near.onRecv(file -> file + " from the near mirror"));
            System.out.println(first);
        }
    }

    private static String download(Duration latency) throws InterruptedException {
        Thread.sleep(latency);
        return "index.html";
    }
}
