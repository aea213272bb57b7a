package dev.chan.internal.pipe;

import dev.chan.RecvChan;
import dev.chan.pipe.Pipeline.Mapper;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * A parallel map whose workers each receive, apply and send. A few are all started at once, so that the input's blocked
 * receivers show how many are to spare. Of many, the last idle one to get a value starts another.
 */
public final class UnorderedMap<T, R> implements Stage.Body<R> {
    private static final int FEW = 64;

    private final RecvChan<T> in;
    private final int atOnce;
    private final Mapper<? super T, ? extends R> mapper;
    // How many more may be started. Once that is none, nobody counts the idle ones any more.
    private final AtomicInteger spare;
    private final AtomicInteger idle = new AtomicInteger(1);

    public UnorderedMap(RecvChan<T> in, int workers, Mapper<? super T, ? extends R> mapper) {
        this.in = in;
        this.mapper = mapper;
        atOnce = workers <= FEW ? workers : 1;
        spare = new AtomicInteger(workers - atOnce);
    }

    @Override
    public void run(Worker<R> worker) throws Exception {
        for (int i = 1; i < atOnce; i++) {
            worker.stage.go(this::work);
        }
        work(worker);
    }

    private void work(Worker<R> worker) throws Exception {
        for (T value = worker.next(in); value != null; value = worker.next(in)) {
            try {
                keepOneIdle(worker.stage);
            } catch (Throwable notStarted) {
                worker.discard(value);
                throw notStarted;
            }
            worker.send(worker.<T, R>apply(mapper, value));
            if (spare.get() > 0) {
                idle.incrementAndGet();
            }
        }
    }

    private void keepOneIdle(Stage<R> stage) {
        if (spare.get() > 0 && idle.decrementAndGet() == 0 && spare.getAndDecrement() > 0) {
            idle.incrementAndGet();
            stage.go(this::work);
        }
    }
}
