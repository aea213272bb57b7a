package dev.chan.examples;

import dev.chan.Chan;
import dev.chan.Time;
import dev.chan.task.Context;
import dev.chan.task.WaitGroup;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;

/** A buffered channel is a semaphore: a send takes a place, and a receive gives it back. */
final class ChanSemaphore {
    private ChanSemaphore() {}

    public static void main(String[] args) throws InterruptedException {
        Chan<Boolean> places = Chan.buffered(3);
        var running = new AtomicInteger();
        WaitGroup.run(Context.background(), downloads -> {
            for (int i = 1; i <= 9; i++) {
                String name = "download " + i;
                downloads.go(() -> {
                    places.send(true);
                    try {
                        download(name, running);
                    } finally {
                        places.tryRecv(); // Unlike recv, this also works after an interrupt.
                    }
                });
            }
        });
    }

    private static void download(String name, AtomicInteger running) throws InterruptedException {
        System.out.println(name + " starts, " + running.incrementAndGet() + " running");
        Time.sleep(Duration.ofMillis(20));
        running.decrementAndGet();
    }
}
