package dev.chan.examples;

import static dev.chan.Select.select;

import dev.chan.Chan;
import dev.chan.On;
import java.util.List;

/** {@code otherwise} is Go's {@code default}: it runs when no other case is ready, so the select never waits. */
final class SelectDefault {
    private SelectDefault() {}

    public static void main(String[] args) throws InterruptedException {
        Chan<String> inbox = Chan.buffered(1);
        for (String letter : List.of("first letter", "second letter")) {
            select(
                    On.send(inbox, letter, () -> System.out.println("posted the " + letter)),
                    On.otherwise(() -> System.out.println("no room for the " + letter)));
        }
        for (int i = 0; i < 2; i++) {
            select(
                    On.recv(inbox, letter -> System.out.println("read the " + letter)),
                    On.otherwise(() -> System.out.println("nothing to read")));
        }
    }
}
