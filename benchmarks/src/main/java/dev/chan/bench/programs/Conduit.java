package dev.chan.bench.programs;

import dev.chan.Chan;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.LinkedTransferQueue;
import java.util.concurrent.SynchronousQueue;
import java.util.function.IntFunction;
import org.jctools.queues.atomic.MpmcAtomicArrayQueue;

/** A channel or a queue, so that each workload is written once. A process uses one library, so the calls inline. */
public interface Conduit {
    int UNBOUNDED = Integer.MAX_VALUE;

    void send(Object value) throws InterruptedException;

    Object recv() throws InterruptedException;

    /** Makes the conduits of a library, from their capacity. */
    static IntFunction<Conduit> of(String library) {
        return switch (library) {
            case "chan" -> capacity -> new OfChan(capacity == UNBOUNDED ? Chan.unbounded() : Chan.buffered(capacity));
            case "plain" -> PlainChannel::new;
            case "jdk" ->
                capacity -> new Blocking(capacity == 0 ? new SynchronousQueue<>() : new ArrayBlockingQueue<>(capacity));
            case "jdk-fair" ->
                capacity -> new Blocking(
                        capacity == 0 ? new SynchronousQueue<>(true) : new ArrayBlockingQueue<>(capacity, true));
            case "jdk-linked" -> capacity -> new Blocking(new LinkedBlockingQueue<>(capacity));
            case "jdk-transfer" -> capacity -> new Blocking(new LinkedTransferQueue<>());
            case "jctools" -> capacity -> new Spinning(new MpmcAtomicArrayQueue<>(capacity));
            default -> throw new IllegalArgumentException("unknown library: " + library);
        };
    }

    record OfChan(Chan<Object> channel) implements Conduit {
        @Override
        public void send(Object value) throws InterruptedException {
            channel.send(value);
        }

        @Override
        public Object recv() throws InterruptedException {
            return channel.recv();
        }
    }

    record Blocking(BlockingQueue<Object> queue) implements Conduit {
        @Override
        public void send(Object value) throws InterruptedException {
            queue.put(value);
        }

        @Override
        public Object recv() throws InterruptedException {
            return queue.take();
        }
    }

    /** Never parks, so it needs a core for each thread. */
    record Spinning(Queue<Object> queue) implements Conduit {
        @Override
        public void send(Object value) {
            while (!queue.offer(value)) {
                Thread.onSpinWait();
            }
        }

        @Override
        public Object recv() {
            while (true) {
                Object value = queue.poll();
                if (value != null) {
                    return value;
                }
                Thread.onSpinWait();
            }
        }
    }
}
