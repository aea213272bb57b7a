package dev.chan.examples;

import dev.chan.Chan;
import dev.chan.RecvChan;
import dev.chan.SendChan;
import dev.chan.task.Context;
import dev.chan.task.Task;
import dev.chan.task.WaitGroup;
import java.util.Locale;

/** A parameter's type says which way values go, and the compiler holds the method to it. */
final class Directions {
    private Directions() {}

    public static void main(String[] args) throws InterruptedException {
        Chan<String> words = Chan.unbuffered();
        Chan<String> shouts = Chan.unbuffered();
        WaitGroup.run(Context.background(), group -> {
            group.go(Task.closing(words, () -> say(words)));
            group.go(Task.closing(shouts, () -> shout(words, shouts)));
            shouts.forEach(System.out::println);
        });
    }

    // func say(out chan<- string)
    private static void say(SendChan<String> out) throws InterruptedException {
        out.send("ping");
        out.send("pong");
    }

    // func shout(in <-chan string, out chan<- string)
    private static void shout(RecvChan<String> in, SendChan<String> out) throws InterruptedException {
        for (String word : in) {
            out.send(word.toUpperCase(Locale.ROOT) + "!");
        }
    }
}
