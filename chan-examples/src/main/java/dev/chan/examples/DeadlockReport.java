package dev.chan.examples;

import static dev.chan.task.Go.go;

import dev.chan.Chan;
import dev.chan.task.DeadlockException;
import dev.chan.task.Go;

/** Each goroutine waits for the other to go first. {@code Go.run} says where, instead of hanging. */
final class DeadlockReport {
    private DeadlockReport() {}

    public static void main(String[] args) throws InterruptedException {
        try {
            Go.run(() -> {
                Chan<String> money = Chan.<String>unbuffered().named("money");
                Chan<String> goods = Chan.<String>unbuffered().named("goods");
                go("seller", () -> {
                    money.recv();
                    goods.send("a bicycle");
                });
                goods.recv();
                money.send("100 euros");
            });
        } catch (DeadlockException report) {
            System.out.println(report.getMessage());
        }
    }
}
