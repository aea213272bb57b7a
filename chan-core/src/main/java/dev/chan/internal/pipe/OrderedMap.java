package dev.chan.internal.pipe;

import dev.chan.Chan;
import dev.chan.ChanClosedException;
import dev.chan.RecvChan;
import dev.chan.RecvResult;
import dev.chan.SendResult;
import dev.chan.internal.park.SchedulerHook;
import dev.chan.internal.task.Cancellation;
import dev.chan.pipe.Pipeline.Mapper;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * A parallel map that keeps order. A dispatcher gives each input a channel for its one result, and hands it to a mapping
 * worker. Those channels queue up for a collector in the order of the input, and the length of that queue is what bounds
 * the work done behind a slow value. With no limit, the dispatcher waits instead while the queue is long, unless the
 * function is at work on its first result. More workers help with nothing else: not with a slow consumer, and not with a
 * collector or a worker that has yet to be given a processor.
 *
 * <p>A collector that leaves closes each result's channel and then empties it. So a result is discarded either by the
 * collector, or by the worker whose send that channel refuses.
 */
public final class OrderedMap<T, R> implements Stage.Body<R> {
    private static final int MAX_CAPACITY = 1 << 30;
    private static final int MAX_BACKLOG = 1024;

    private static final class Result<R> {
        final Chan<R> channel = Chan.buffered(1);
        // Kept only with no limit.
        volatile boolean inFunction;
    }

    private record Job<T, R>(long index, T value, Result<R> result) {}

    private final RecvChan<T> in;
    private final Mapper<? super T, ? extends R> mapper;
    private final Chan<Job<T, R>> jobs = Chan.unbuffered();
    private final Chan<Result<R>> results;
    private final boolean unlimited;
    // With no limit: the result that the collector took up last, and a token for when the dispatcher should look again.
    private volatile @Nullable Result<R> first;
    private final Chan<Boolean> progress = Chan.buffered(1);
    // The mapping workers that have no job, or are about to have none.
    private final AtomicInteger idle = new AtomicInteger();
    // The index of the earliest job that has failed. No later one is started.
    private final AtomicLong failedAt = new AtomicLong(Long.MAX_VALUE);
    // Set before the first mapping worker starts.
    private @Nullable Thread dispatcher;
    // How many more mapping workers the dispatcher may start.
    private int spare;

    public OrderedMap(RecvChan<T> in, int workers, Mapper<? super T, ? extends R> mapper) {
        this.in = in;
        this.mapper = mapper;
        spare = workers;
        // With the one that the dispatcher holds and the one that the collector holds, that makes two values a worker.
        long capacity = 2 * (workers - 1L);
        unlimited = capacity > MAX_CAPACITY;
        results = unlimited ? Chan.unbounded() : Chan.buffered((int) capacity);
    }

    /** The dispatcher. It closes nothing if it throws: the stage is then stopped, and must not see a clean end first. */
    @Override
    public void run(Worker<R> worker) throws InterruptedException {
        dispatcher = Thread.currentThread();
        worker.stage.go(this::collect);
        try {
            for (long index = 0; index < failedAt.get(); index++) {
                while (unlimited && results.len() >= MAX_BACKLOG && !isFirstInFunction()) {
                    progress.recv();
                }
                T value = worker.next(in);
                if (value == null) {
                    break;
                }
                dispatch(worker, new Job<>(index, value, new Result<>()));
            }
        } catch (InterruptedException e) {
            if (failedAt.get() == Long.MAX_VALUE) {
                throw e;
            }
        }
        jobs.close();
        results.close();
    }

    private boolean isFirstInFunction() {
        Result<R> awaited = first;
        return awaited != null && awaited.inFunction;
    }

    private void dispatch(Worker<R> worker, Job<T, R> job) throws InterruptedException {
        try {
            results.send(job.result());
            if (spare > 0 && idle.get() == 0) {
                spare--;
                idle.incrementAndGet();
                worker.stage.go(this::work);
            }
            jobs.send(job);
            idle.decrementAndGet();
        } catch (Throwable notHandedOver) {
            worker.discard(job.value());
            throw notHandedOver;
        }
    }

    private void work(Worker<R> worker) throws InterruptedException {
        for (Job<T, R> job = worker.next(jobs); job != null; job = worker.next(jobs)) {
            if (job.index() > failedAt.get()) {
                worker.discard(job.value());
                return;
            }
            R result;
            try {
                result = unlimited ? applyAndTell(worker, job) : worker.<T, R>apply(mapper, job.value());
            } catch (Throwable failure) {
                failInTurn(worker.stage, job, Stage.flatten(failure));
                return;
            }
            idle.incrementAndGet();
            if (job.result().channel.trySend(result) != SendResult.SENT) {
                worker.discard(result);
            }
        }
    }

    private R applyAndTell(Worker<R> worker, Job<T, R> job) throws Exception {
        Result<R> result = job.result();
        result.inFunction = true;
        try {
            // If the collector sets "first" after this read, it then tells the dispatcher itself.
            if (result.equals(first)) {
                SchedulerHook.asOneStep(() -> progress.trySend(true)); // A switch here would pass for a slow function.
            }
            return worker.<T, R>apply(mapper, job.value());
        } finally {
            result.inFunction = false;
        }
    }

    /** The failure waits behind the earlier results, which are still delivered. But the stage takes no more input. */
    private void failInTurn(Stage<R> stage, Job<T, R> job, Throwable failure) {
        stage.stopIfCancelled();
        if (stage.isStopped()) {
            stage.fail(failure);
            return;
        }
        stage.owner.record(failure);
        if (failedAt.getAndAccumulate(job.index(), Math::min) == Long.MAX_VALUE) {
            Objects.requireNonNull(dispatcher).interrupt();
        }
        job.result().channel.fail(failure);
        stage.releaseInputs(new Cancellation(failure));
    }

    private void collect(Worker<R> worker) {
        Result<R> awaited = null;
        try {
            while ((awaited = worker.next(results)) != null) {
                if (unlimited) {
                    first = awaited;
                    progress.trySend(true);
                }
                R result;
                try {
                    result = awaited.channel.recv();
                } catch (ChanClosedException failed) {
                    worker.stage.fail(Objects.requireNonNullElse(failed.getCause(), failed));
                    break;
                }
                worker.send(result);
            }
        } catch (Throwable failure) {
            // Stop first, so that what the closing below causes in the dispatcher is seen to be a consequence.
            worker.stage.fail(failure);
        }
        results.close();
        if (awaited != null) {
            discardResult(worker, awaited);
        }
        while (results.tryRecv() instanceof RecvResult.Value<Result<R>>(var queued)) {
            discardResult(worker, queued);
        }
    }

    private void discardResult(Worker<R> worker, Result<R> result) {
        result.channel.close();
        if (result.channel.tryRecv() instanceof RecvResult.Value<R>(var value)) {
            worker.discard(value);
        }
    }
}
