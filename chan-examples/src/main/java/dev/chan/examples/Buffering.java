package dev.chan.examples;

import dev.chan.Chan;
import dev.chan.task.Context;
import dev.chan.task.WaitGroup;
import java.util.List;

/** An unbuffered send needs a receiver at that moment. A buffered one needs only room. */
final class Buffering {
    private Buffering() {}

    public static void main(String[] args) throws InterruptedException {
        Chan<String> unbuffered = Chan.unbuffered();
        show("unbuffered, nobody receiving: " + unbuffered.trySend("a"), unbuffered);
        WaitGroup.run(Context.background(), group -> {
            group.go(() -> unbuffered.send("a"));
            show("unbuffered, from a goroutine: " + unbuffered.recv(), unbuffered);
        });

        Chan<String> buffered = Chan.buffered(2);
        for (String value : List.of("a", "b", "c")) {
            show("buffered, sending " + value + ": " + buffered.trySend(value), buffered);
        }
        show("buffered, receiving: " + buffered.recv(), buffered);
    }

    private static void show(String event, Chan<String> chan) {
        System.out.println(event + " (len " + chan.len() + ", cap " + chan.cap() + ")");
    }
}
