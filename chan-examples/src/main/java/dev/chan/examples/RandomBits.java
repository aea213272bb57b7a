package dev.chan.examples;

import static dev.chan.Select.choose;

import dev.chan.Chan;
import dev.chan.task.Context;
import dev.chan.task.Task;
import dev.chan.task.WaitGroup;

/** When several cases are ready, select picks one at random. */
final class RandomBits {
    private RandomBits() {}

    public static void main(String[] args) throws InterruptedException {
        Chan<Integer> bits = Chan.unbuffered();
        WaitGroup.run(Context.background(), group -> {
            group.go(Task.closing(bits, () -> {
                for (int i = 0; i < 64; i++) {
                    choose(bits.sending(0), bits.sending(1));
                }
            }));

            bits.forEach(System.out::print);
            System.out.println();
        });
    }
}
