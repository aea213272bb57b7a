package dev.chan.examples;

import dev.chan.RecvChan;
import dev.chan.pipe.Pipeline;

/** One goroutine owns the counter, so any number of threads can draw ids with no lock and no id drawn twice. */
final class IdGenerator {
    private IdGenerator() {}

    public static void main(String[] args) throws InterruptedException {
        try (var pipe = new Pipeline()) {
            RecvChan<Long> orders = ids(pipe, 1, 1);
            RecvChan<Long> invoices = ids(pipe, 1000, 10);
            for (int i = 0; i < 3; i++) {
                System.out.println("order " + orders.recv() + ", invoice " + invoices.recv());
            }
        }
    }

    /** The ids go on until the pipeline is closed. If they overflow, the channel fails. */
    private static RecvChan<Long> ids(Pipeline pipe, long start, long step) {
        return pipe.produce(out -> {
            for (long id = start; ; id = Math.addExact(id, step)) {
                out.send(id);
            }
        });
    }
}
