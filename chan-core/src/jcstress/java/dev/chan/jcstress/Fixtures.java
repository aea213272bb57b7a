package dev.chan.jcstress;

import dev.chan.Chan;
import java.util.concurrent.Callable;
import java.util.concurrent.ThreadLocalRandom;

/** What the tests share. Each sample draws its own kind of channel. */
final class Fixtures {
    /** Has no final or volatile field, so only the channel can make it safe to read. */
    static final class Box {
        int content;

        Box(int content) {
            this.content = content;
        }
    }

    private Fixtures() {}

    static <T> Chan<T> anyWithBuffer() {
        return switch (ThreadLocalRandom.current().nextInt(5)) {
            case 0 -> Chan.buffered(1);
            case 1 -> Chan.buffered(16);
            case 2 -> Chan.unbounded();
            case 3 -> Chan.sliding(1, dropped -> {});
            default -> Chan.dropping(1, dropped -> {});
        };
    }

    static <T> Chan<T> any() {
        return ThreadLocalRandom.current().nextInt(3) == 0 ? Chan.unbuffered() : anyWithBuffer();
    }

    /** Makes a blocking call from an actor, which is never interrupted. */
    static <T> T blocking(Callable<T> call) {
        try {
            return call.call();
        } catch (Exception e) {
            throw new IllegalStateException(e);
        }
    }
}
