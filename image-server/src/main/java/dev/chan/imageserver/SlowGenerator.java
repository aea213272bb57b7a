package dev.chan.imageserver;

import java.util.concurrent.ThreadLocalRandom;

/** Draws boards as if that were slow work, so that requests overlap. Both bounds of the delay are inclusive. */
record SlowGenerator(int minDelayMillis, int maxDelayMillis) implements Coalescer.Generator {
    @Override
    public Reply generate(int size) throws InterruptedException {
        Thread.sleep(nextDelayMillis());
        return Checkerboard.draw(size);
    }

    long nextDelayMillis() {
        return ThreadLocalRandom.current().nextLong(minDelayMillis, maxDelayMillis + 1L);
    }
}
