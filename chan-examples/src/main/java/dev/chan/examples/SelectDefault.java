package dev.chan.examples;

import static dev.chan.Select.tryChoose;

import dev.chan.Chan;
import dev.chan.Choice;
import java.util.List;

/** {@code tryChoose} is a select with Go's {@code default}: when no arm is ready it does none, so it never waits. */
final class SelectDefault {
    private SelectDefault() {}

    public static void main(String[] args) {
        Chan<String> inbox = Chan.buffered(1);
        for (String letter : List.of("first letter", "second letter")) {
            Choice c = tryChoose(inbox.sending(letter));
            System.out.println((c.sent(inbox) ? "posted the " : "no room for the ") + letter);
        }
        for (int i = 0; i < 2; i++) {
            Choice c = tryChoose(inbox);
            System.out.println(c.received(inbox) ? "read the " + c.value(inbox) : "nothing to read");
        }
    }
}
