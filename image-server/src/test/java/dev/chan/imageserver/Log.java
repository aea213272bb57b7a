package dev.chan.imageserver;

import static java.util.concurrent.TimeUnit.MINUTES;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;

/** A server's log, on which a test can wait. */
final class Log implements Consumer<String> {
    private final ReentrantLock lock = new ReentrantLock();
    private final Condition grown = lock.newCondition();
    private final List<String> lines = new ArrayList<>();

    @Override
    public void accept(String line) {
        lock.lock();
        try {
            lines.add(line);
            grown.signalAll();
        } finally {
            lock.unlock();
        }
    }

    List<String> holding(String text) {
        lock.lock();
        try {
            return lines.stream().filter(line -> line.contains(text)).toList();
        } finally {
            lock.unlock();
        }
    }

    /** Returns the first line that holds the text, once there is one. */
    String await(String text) throws InterruptedException {
        lock.lock();
        try {
            while (holding(text).isEmpty()) {
                assertTrue(grown.await(3, MINUTES), () -> "no \"" + text + "\" in " + lines);
            }
            return holding(text).getFirst();
        } finally {
            lock.unlock();
        }
    }
}
