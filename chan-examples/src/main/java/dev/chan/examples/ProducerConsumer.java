package dev.chan.examples;

import dev.chan.Chan;
import dev.chan.task.Context;
import dev.chan.task.Task;
import dev.chan.task.WaitGroup;

/** The channel closes when the producer is done, which ends the consumer's loop. If either throws, both stop. */
final class ProducerConsumer {
    private ProducerConsumer() {}

    public static void main(String[] args) throws InterruptedException {
        Chan<Integer> squares = Chan.unbuffered();
        WaitGroup.run(Context.background(), group -> {
            group.go(Task.closing(squares, () -> {
                for (int n = 1; n <= 5; n++) {
                    squares.send(n * n);
                }
            }));

            for (int square : squares) {
                System.out.println(square);
            }
            System.out.println("closed");
        });
    }
}
