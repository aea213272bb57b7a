package dev.chan.examples;

import dev.chan.RecvChan;
import dev.chan.pipe.Pipeline;

/** Each prime adds a stage that filters out its multiples. Leaving the pipeline stops them all. */
final class PrimeSieve {
    private PrimeSieve() {}

    public static void main(String[] args) throws InterruptedException {
        try (var pipe = new Pipeline()) {
            RecvChan<Integer> candidates = pipe.produce(out -> {
                for (int n = 2; ; n++) {
                    out.send(n);
                }
            });
            for (int i = 0; i < 15; i++) {
                int prime = candidates.recv();
                System.out.println(prime);
                candidates = pipe.flatMap(candidates, (n, out) -> {
                    if (n % prime != 0) {
                        out.send(n);
                    }
                });
            }
        }
    }
}
