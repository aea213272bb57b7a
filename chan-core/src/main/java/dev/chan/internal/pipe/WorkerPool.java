package dev.chan.internal.pipe;

import dev.chan.pipe.Pipeline.Mapper;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * The workers of a stage that each apply a function and send its result. The last idle one to get a value starts another,
 * up to the limit.
 *
 * <p>With no limit, a worker that waits to send counts as idle. So the pool grows for slow functions, which more workers
 * help, and not for a slow consumer, which would otherwise cost a goroutine for each value of the source.
 */
final class WorkerPool<T, R> {
    private final Mapper<? super T, ? extends R> mapper;
    private final Stage.Body<R> body;
    private final boolean unlimited;
    // How many more may be started. Once that is none, nobody counts the idle ones any more.
    private final AtomicInteger spare;
    private final AtomicInteger idle = new AtomicInteger(1);
    private final AtomicInteger sending = new AtomicInteger();

    /** The caller starts the first worker, or else all of them. */
    WorkerPool(int limit, boolean allStarted, Mapper<? super T, ? extends R> mapper, Stage.Body<R> body) {
        this.mapper = mapper;
        this.body = body;
        unlimited = limit == Integer.MAX_VALUE;
        spare = new AtomicInteger(allStarted ? 0 : limit - 1);
    }

    /** Sends the result for a value, or else discards one of the two and throws. */
    void process(Worker<R> worker, T value) throws Exception {
        try {
            if (spare.get() > 0 && idle.decrementAndGet() == 0 && spare.getAndDecrement() > 0) {
                idle.incrementAndGet();
                worker.stage.go(body);
            }
        } catch (Throwable notStarted) {
            worker.discard(value);
            throw notStarted;
        }
        R result = worker.<T, R>apply(mapper, value);
        if (unlimited) {
            idle.incrementAndGet();
            sending.incrementAndGet();
            worker.send(result);
            sending.decrementAndGet();
        } else {
            worker.send(result);
            if (spare.get() > 0) {
                idle.incrementAndGet();
            }
        }
    }

    /** Whether it has no limit, and a result is waiting for the consumer. */
    boolean isHeldUp() {
        return sending.get() > 0;
    }
}
