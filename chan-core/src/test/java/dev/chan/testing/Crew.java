package dev.chan.testing;

import dev.chan.Chan;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.IntSupplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.api.function.ThrowingConsumer;
import org.junit.jupiter.api.function.ThrowingSupplier;

/** Starts the threads of one test, and on closing interrupts those that are left. */
public final class Crew implements AutoCloseable {
    private final boolean virtual;
    private final Queue<Job<?>> jobs = new ConcurrentLinkedQueue<>();

    private Crew(boolean virtual) {
        this.virtual = virtual;
    }

    public static Crew virtual() {
        return new Crew(true);
    }

    public static Crew platform() {
        return new Crew(false);
    }

    public <T> Job<T> call(ThrowingSupplier<T> body) {
        Job<T> job =
                new Job<>(virtual ? Thread.ofVirtual() : Thread.ofPlatform().daemon(), body);
        jobs.add(job);
        job.start();
        return job;
    }

    public Job<Void> run(Executable body) {
        return call(() -> {
            body.execute();
            return null;
        });
    }

    /** Starts {@code count} threads, giving each its number. */
    public List<Job<Void>> runMany(int count, ThrowingConsumer<Integer> body) {
        return IntStream.range(0, count)
                .mapToObj(i -> run(() -> body.accept(i)))
                .toList();
    }

    /** Starts a thread, and returns once the channel counts it as a blocked receiver. */
    public <T> Job<T> blockReceiving(Chan<?> chan, ThrowingSupplier<T> body) {
        return block(() -> chan.stats().blockedReceivers(), body);
    }

    /** Starts a thread, and returns once the channel counts it as a blocked sender. */
    public <T> Job<T> blockSending(Chan<?> chan, ThrowingSupplier<T> body) {
        return block(() -> chan.stats().blockedSenders(), body);
    }

    /** Blocks a thread in a plain {@code send} of the value. */
    public <T> Job<T> blockSender(Chan<T> chan, T value) {
        return blockSending(chan, () -> {
            chan.send(value);
            return value;
        });
    }

    /** Starts a thread, and returns once it has parked. */
    public <T> Job<T> park(ThrowingSupplier<T> body) {
        Job<T> job = call(body);
        job.awaitBlocked(job::isParked);
        return job;
    }

    private <T> Job<T> block(IntSupplier blocked, ThrowingSupplier<T> body) {
        int before = blocked.getAsInt();
        Job<T> job = call(body);
        job.awaitBlocked(() -> blocked.getAsInt() > before);
        return job;
    }

    @Override
    public void close() {
        jobs.forEach(Job::interrupt);
        jobs.forEach(Job::dismiss);
    }

    @Override
    public String toString() {
        return virtual ? "virtual threads" : "platform threads";
    }
}
