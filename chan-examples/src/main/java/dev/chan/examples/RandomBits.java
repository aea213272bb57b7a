package dev.chan.examples;

import static dev.chan.Select.select;
import static dev.chan.task.Go.go;

import dev.chan.Chan;
import dev.chan.On;

/** When several cases are ready, select picks one at random. */
final class RandomBits {
    private RandomBits() {}

    public static void main(String[] args) {
        Chan<Integer> bits = Chan.unbuffered();
        go(() -> {
            for (int i = 0; i < 64; i++) {
                select(On.send(bits, 0, () -> {}), On.send(bits, 1, () -> {}));
            }
            bits.close();
        });

        bits.forEach(System.out::print);
        System.out.println();
    }
}
