package dev.chan.bench.probe;

import com.sun.management.OperatingSystemMXBean;
import dev.chan.Chan;
import dev.chan.task.Go;
import java.lang.management.ManagementFactory;
import java.util.Arrays;
import java.util.Locale;
import java.util.concurrent.CountDownLatch;

/** What great numbers of blocked goroutines cost. */
final class Crowds {
    private static final int CLOSE_ROUNDS = 5;

    private Crowds() {}

    /** The processor time of the whole JVM while receivers wait. */
    static String idle(int count) throws InterruptedException {
        var system = (OperatingSystemMXBean) ManagementFactory.getOperatingSystemMXBean();
        Chan<Object> channel = Chan.unbuffered();
        CountDownLatch woken = block(channel, count);
        Thread.sleep(count / 10);
        long cpu = system.getProcessCpuTime();
        long start = System.nanoTime();
        Thread.sleep(count / 2);
        double share = (double) (system.getProcessCpuTime() - cpu) / (System.nanoTime() - start);
        channel.close();
        woken.await();
        return String.format(Locale.ROOT, "%,d idle receivers: %.2f%% of a core", count, 100 * share);
    }

    /** The time from a close until the last receiver has run. */
    static String close(int count) throws InterruptedException {
        var nanos = new long[CLOSE_ROUNDS];
        for (int round = 0; round < CLOSE_ROUNDS; round++) {
            Chan<Object> channel = Chan.unbuffered();
            CountDownLatch woken = block(channel, count);
            heapInUse();
            long start = System.nanoTime();
            channel.close();
            woken.await();
            nanos[round] = (System.nanoTime() - start) / count;
        }
        Arrays.sort(nanos);
        return String.format(
                Locale.ROOT,
                "close wakes %,d receivers: %d ns each (%d to %d)",
                count,
                nanos[CLOSE_ROUNDS / 2],
                nanos[0],
                nanos[CLOSE_ROUNDS - 1]);
    }

    /**
     * A chain of goroutines, each of which adds one to a value and passes it on. The first is much slower: its threads
     * park in code that was compiled before any had woken, and each has to be deoptimized.
     */
    static String chain(int count) throws InterruptedException {
        return String.format(
                Locale.ROOT,
                "a chain of %,d goroutines with their channels: %s%nagain: %s",
                count,
                pass(count),
                pass(count));
    }

    private static String pass(int count) throws InterruptedException {
        long before = heapInUse();
        Chan<Integer> first = Chan.unbuffered();
        Chan<Integer> last = first;
        var started = new CountDownLatch(count);
        for (int i = 0; i < count; i++) {
            Chan<Integer> in = last;
            Chan<Integer> out = Chan.unbuffered();
            Go.go(() -> {
                started.countDown();
                out.send(in.recv() + 1);
            });
            last = out;
        }
        started.await();
        long bytes = (heapInUse() - before) / count;
        long start = System.nanoTime();
        first.send(0);
        if (last.recv() != count) {
            throw new IllegalStateException("the chain lost count");
        }
        long millis = (System.nanoTime() - start) / 1_000_000;
        return bytes + " bytes each, " + millis + " ms for the pass";
    }

    private static CountDownLatch block(Chan<Object> channel, int count) throws InterruptedException {
        var woken = new CountDownLatch(count);
        for (int i = 0; i < count; i++) {
            Go.go(() -> {
                channel.recvOrNull();
                woken.countDown();
            });
        }
        while (channel.stats().blockedReceivers() < count) {
            Thread.sleep(10);
        }
        return woken;
    }

    /** Collects the garbage first. Virtual threads keep their stacks on the heap, so those count too. */
    private static long heapInUse() {
        var memory = ManagementFactory.getMemoryMXBean();
        memory.gc();
        return memory.getHeapMemoryUsage().getUsed();
    }
}
