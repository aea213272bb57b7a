package dev.chan.examples;

import dev.chan.Chan;
import dev.chan.pipe.DemandChan;
import dev.chan.task.Context;
import dev.chan.task.WaitGroup;
import java.util.Iterator;
import java.util.List;

/** Takes three code points of a text, twice. A sender decodes one that nobody wants; a provider waits to be asked. */
final class DemandAndSupply {
    private static final String TEXT = "G→🐹☕!";

    private DemandAndSupply() {}

    public static void main(String[] args) throws InterruptedException {
        supply();
        demand();
    }

    private static void supply() throws InterruptedException {
        Chan<String> chan = Chan.unbuffered();
        Iterator<Integer> text = TEXT.codePoints().iterator();
        List<String> taken = WaitGroup.call(Context.background(), group -> {
            group.go(() -> {
                while (text.hasNext() && chan.sendIfOpen(decode("supply", text))) {}
            });
            List<String> three = List.of(chan.recv(), chan.recv(), chan.recv());
            chan.close(); // From the receiving side, this says "stop".
            return three;
        });
        System.out.println("supply took " + taken);
    }

    private static void demand() throws InterruptedException {
        DemandChan<String> chan = DemandChan.unbuffered();
        Iterator<Integer> text = TEXT.codePoints().iterator();
        List<String> taken = WaitGroup.call(Context.background(), group -> {
            group.go(() -> {
                while (text.hasNext() && chan.provide(() -> decode("demand", text))) {}
            });
            List<String> three = List.of(chan.request(), chan.request(), chan.request());
            chan.close(); // From the receiving side, this says "stop".
            return three;
        });
        System.out.println("demand took " + taken);
    }

    private static String decode(String who, Iterator<Integer> text) {
        String codePoint = Character.toString(text.next());
        System.out.println(who + " decodes " + codePoint);
        return codePoint;
    }
}
