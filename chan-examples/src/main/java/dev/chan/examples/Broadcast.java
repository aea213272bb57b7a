package dev.chan.examples;

import static dev.chan.Select.select;

import dev.chan.Chan;
import dev.chan.On;
import dev.chan.task.WaitGroup;
import java.time.Duration;
import java.util.List;

/** A send reaches one receiver, but a close reaches them all. */
final class Broadcast {
    private Broadcast() {}

    public static void main(String[] args) throws InterruptedException {
        Chan<Void> start = Chan.unbuffered();
        try (var runners = new WaitGroup()) {
            for (String name : List.of("hare", "tortoise", "snail")) {
                runners.go(() -> select(
                        On.closed(start, () -> System.out.println("the " + name + " is off")),
                        On.timeout(Duration.ofMinutes(1), () -> System.out.println("the " + name + " went home"))));
            }
            System.out.println("go!");
            start.close();
            runners.await();
        }
    }
}
