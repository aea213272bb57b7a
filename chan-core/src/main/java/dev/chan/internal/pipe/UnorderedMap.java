package dev.chan.internal.pipe;

import dev.chan.RecvChan;
import dev.chan.pipe.Pipeline.Mapper;

/** A parallel map whose workers each receive, apply and send. */
public final class UnorderedMap<T, R> implements Stage.Body<R> {
    // So many are all started at once, so that the input's blocked receivers show how many are to spare.
    private static final int FEW = 64;

    private final RecvChan<T> in;
    private final int atOnce;
    private final WorkerPool<T, R> pool;

    public UnorderedMap(RecvChan<T> in, int workers, Mapper<? super T, ? extends R> mapper) {
        this.in = in;
        atOnce = workers <= FEW ? workers : 1;
        pool = new WorkerPool<>(workers, workers <= FEW, mapper, this::work);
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
            pool.process(worker, value);
        }
    }
}
