package dev.chan.examples;

import static dev.chan.Select.choose;

import dev.chan.Chan;
import dev.chan.Choice;
import dev.chan.task.Context;
import dev.chan.task.WaitGroup;
import java.time.Duration;
import java.util.List;

/** A send reaches one receiver, but a close reaches them all. */
final class Broadcast {
    private Broadcast() {}

    public static void main(String[] args) throws InterruptedException {
        Chan<Void> start = Chan.unbuffered();
        WaitGroup.run(Context.background(), group -> {
            for (String name : List.of("hare", "tortoise", "snail")) {
                group.go(name, () -> {
                    Choice c = choose(Duration.ofMinutes(1), start);
                    System.out.println("the " + name + (c.closed(start) ? " is off" : " went home"));
                });
            }
            System.out.println("go!");
            start.close();
        });
    }
}
