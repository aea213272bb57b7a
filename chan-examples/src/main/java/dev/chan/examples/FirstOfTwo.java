package dev.chan.examples;

import static dev.chan.Select.select;

import dev.chan.Chan;
import dev.chan.Time;
import dev.chan.task.Task;
import dev.chan.task.WaitGroup;
import java.time.Duration;

/**
 * Asks two mirrors and takes the first answer. {@code WaitGroup.run} would wait for the loser, while closing a group made
 * with {@code new} stops it. Such a group does not interrupt its owner, so a mirror that fails says so on its channel.
 */
final class FirstOfTwo {
    private FirstOfTwo() {}

    public static void main(String[] args) throws InterruptedException {
        Chan<String> far = Chan.unbuffered();
        Chan<String> near = Chan.unbuffered();
        try (var mirrors = new WaitGroup()) {
            mirrors.go(Task.closing(far, () -> far.send(download(Duration.ofHours(1)))));
            mirrors.go(Task.closing(near, () -> near.send(download(Duration.ofMillis(10)))));

            String first = select(
                    far.onRecv(file -> file + " from the far mirror"),
                    near.onRecv(file -> file + " from the near mirror"));
            System.out.println(first);
        }
    }

    private static String download(Duration latency) throws InterruptedException {
        Time.sleep(latency);
        return "index.html";
    }
}
