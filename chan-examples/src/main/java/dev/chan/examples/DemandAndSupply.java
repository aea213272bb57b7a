package dev.chan.examples;

import static dev.chan.task.Go.go;

import dev.chan.Chan;
import dev.chan.pipe.DemandChan;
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
        Thread sender = go(() -> {
            while (text.hasNext() && chan.sendIfOpen(decode("supply", text))) {}
        });
        List<String> taken = List.of(chan.recv(), chan.recv(), chan.recv());
        chan.close();
        sender.join();
        System.out.println("supply took " + taken);
    }

    private static void demand() throws InterruptedException {
        DemandChan<String> chan = DemandChan.unbuffered();
        Iterator<Integer> text = TEXT.codePoints().iterator();
        Thread provider = go(() -> {
            while (text.hasNext() && chan.provide(() -> decode("demand", text))) {}
        });
        List<String> taken = List.of(chan.request(), chan.request(), chan.request());
        chan.close();
        provider.join();
        System.out.println("demand took " + taken);
    }

    private static String decode(String who, Iterator<Integer> text) {
        String codePoint = Character.toString(text.next());
        System.out.println(who + " decodes " + codePoint);
        return codePoint;
    }
}
