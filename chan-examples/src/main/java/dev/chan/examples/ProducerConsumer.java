package dev.chan.examples;

import static dev.chan.task.Go.go;

import dev.chan.Chan;

/** The producer closes the channel when it is done, and that ends the consumer's loop. */
final class ProducerConsumer {
    private ProducerConsumer() {}

    public static void main(String[] args) {
        Chan<Integer> squares = Chan.unbuffered();
        go(() -> {
            for (int n = 1; n <= 5; n++) {
                squares.send(n * n);
            }
            squares.close();
        });

        for (int square : squares) {
            System.out.println(square);
        }
        System.out.println("closed");
    }
}
