package dev.chan.bench.probe;

import com.sun.management.ThreadMXBean;
import dev.chan.Chan;
import dev.chan.Select;
import java.lang.management.ManagementFactory;
import java.util.Locale;
import java.util.StringJoiner;
import java.util.concurrent.ArrayBlockingQueue;
import org.jspecify.annotations.Nullable;

/** Bytes allocated for each operation and for each channel, by the JVM's own count for this thread. */
final class Allocation {
    private interface Step {
        Object run() throws InterruptedException;
    }

    private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    private static final Object PAYLOAD = new Object();

    // Each result escapes to here, so that the compiler cannot do away with it.
    @SuppressWarnings("unused")
    private static volatile @Nullable Object sink;

    private final StringJoiner lines = new StringJoiner("\n");
    private final int count;

    private Allocation(int count) {
        this.count = count;
    }

    static String report(int count) throws InterruptedException {
        var probe = new Allocation(count);
        Chan<Object> buffered = Chan.buffered(100);
        Chan<Object> unbounded = Chan.unbounded();
        Chan<Object> idle = Chan.unbuffered();
        Select<Object> prepared = Select.prepare(buffered.onRecv(value -> value), idle.onRecv(value -> value));
        probe.measure("send and receive, buffered", sendThen(buffered, buffered::recv));
        probe.measure("send and receive, unbounded", sendThen(unbounded, unbounded::recv));
        probe.measure("send and prepared select", sendThen(buffered, prepared::await));
        probe.measure(
                "send and select of two cases",
                sendThen(buffered, () -> Select.select(buffered.onRecv(value -> value), idle.onRecv(value -> value))));
        probe.measure("a channel of capacity 0", Chan::unbuffered);
        probe.measure("a channel of capacity 1", () -> Chan.buffered(1));
        probe.measure("a channel of capacity 100", () -> Chan.buffered(100));
        probe.measure("an unbounded channel", Chan::unbounded);
        probe.measure("an ArrayBlockingQueue of capacity 1", () -> new ArrayBlockingQueue<>(1));
        return probe.lines.toString();
    }

    private static Step sendThen(Chan<Object> channel, Step receive) {
        return () -> {
            channel.send(PAYLOAD);
            return receive.run();
        };
    }

    private void measure(String what, Step step) throws InterruptedException {
        repeat(step);
        long before = THREADS.getCurrentThreadAllocatedBytes();
        repeat(step);
        double bytes = (double) (THREADS.getCurrentThreadAllocatedBytes() - before) / count;
        lines.add(String.format(Locale.ROOT, "%s: %.1f bytes", what, bytes));
    }

    private void repeat(Step step) throws InterruptedException {
        for (int i = 0; i < count; i++) {
            sink = step.run();
        }
    }
}
