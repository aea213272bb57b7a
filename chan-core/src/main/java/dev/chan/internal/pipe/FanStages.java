package dev.chan.internal.pipe;

import dev.chan.Arm;
import dev.chan.Case;
import dev.chan.Chan;
import dev.chan.ChanClosedException;
import dev.chan.RecvChan;
import dev.chan.Select;
import dev.chan.SendResult;
import dev.chan.task.WaitGroup;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The bodies of the stages with several inputs or outputs. A select costs time for each of its channels, so one over all
 * of them, once for each, would be quadratic. Past {@link #WIDTH} channels they are shared out among goroutines.
 */
public final class FanStages {
    private static final int WIDTH = 64;

    private FanStages() {}

    private static <C> List<List<C>> shares(List<C> all) {
        List<List<C>> shares = new ArrayList<>();
        for (int from = 0; from < all.size(); from += WIDTH) {
            shares.add(new ArrayList<>(all.subList(from, Math.min(from + WIDTH, all.size()))));
        }
        return shares;
    }

    public static <T> void merge(Worker<T> worker, List<RecvChan<? extends T>> inputs) throws InterruptedException {
        List<List<RecvChan<? extends T>>> shares = shares(inputs);
        for (int i = 1; i < shares.size(); i++) {
            List<RecvChan<? extends T>> share = shares.get(i);
            worker.stage.go(other -> forward(other, share));
        }
        if (!shares.isEmpty()) {
            forward(worker, shares.getFirst());
        }
    }

    /** Its select is prepared anew only when an input ends. */
    private static <T> void forward(Worker<T> worker, List<RecvChan<? extends T>> open) throws InterruptedException {
        while (!open.isEmpty()) {
            List<Case<@Nullable T>> cases = new ArrayList<>();
            for (RecvChan<? extends T> in : open) {
                cases.add(in.<@Nullable T>onRecv(value -> value, () -> {
                    open.remove(in);
                    return null;
                }));
            }
            Select<@Nullable T> select = Select.<@Nullable T>prepare(cases);
            for (T value = next(worker, select); value != null; value = next(worker, select)) {
                worker.send(value);
            }
        }
    }

    /** Null if an input has closed. One that has failed fails the stage at once, as the others may be idle for ever. */
    private static <T> @Nullable T next(Worker<T> worker, Select<@Nullable T> select) throws InterruptedException {
        worker.throwIfStopped();
        Throwable failure;
        worker.setReceiving(true);
        try {
            return select.await();
        } catch (ChanClosedException failed) {
            failure = Objects.requireNonNullElse(failed.getCause(), failed);
        } finally {
            worker.setReceiving(false);
        }
        worker.inputEnded(failure);
        worker.stage.fail(failure);
        worker.throwIfStopped();
        return null;
    }

    public static <T> void broadcast(Worker<T> worker, RecvChan<T> in) throws InterruptedException {
        List<Chan<T>> open = new ArrayList<>();
        worker.stage.outputs.forEach(output -> open.add(output.channel));
        for (T value = worker.next(in); value != null; value = worker.next(in)) {
            new Copies<>(value).deliver(worker, open);
        }
    }

    /** One value on its way to all the outputs. It is discarded, once, if the stage stops before each has had it. */
    private static final class Copies<T> {
        private final T value;
        private volatile boolean refused;

        Copies(T value) {
            this.value = value;
        }

        void deliver(Worker<T> worker, List<Chan<T>> open) throws InterruptedException {
            List<List<Chan<T>>> waiting = shares(offerWithoutWaiting(open));
            try {
                if (waiting.size() == 1) {
                    offer(waiting.getFirst());
                } else if (waiting.size() > 1) {
                    try (var group = new WaitGroup()) {
                        waiting.forEach(share -> group.tryGo(() -> offer(share)));
                        group.await();
                    }
                }
            } finally {
                // An output that refuses while the stage goes on is a branch that wants no more.
                if ((refused && worker.stage.isStopped()) || !waiting.stream().allMatch(List::isEmpty)) {
                    worker.discard(value);
                }
            }
        }

        /** Forgets the outputs that have closed, and returns those that are full. */
        private List<Chan<T>> offerWithoutWaiting(List<Chan<T>> open) {
            List<Chan<T>> full = new ArrayList<>();
            int kept = 0;
            for (int i = 0; i < open.size(); i++) {
                Chan<T> copy = open.get(i);
                SendResult result = copy.trySend(value);
                if (result == SendResult.CLOSED) {
                    refused = true;
                    continue;
                }
                open.set(kept++, copy);
                if (result == SendResult.FULL) {
                    full.add(copy);
                }
            }
            open.subList(kept, open.size()).clear();
            refused |= kept == 0;
            return full;
        }

        /** Offers it to all at once, so that they can be read in any order. Those that are left were not served. */
        private void offer(List<Chan<T>> waiting) throws InterruptedException {
            List<Arm> sends = new ArrayList<>();
            waiting.forEach(copy -> sends.add(copy.sending(value)));
            while (!sends.isEmpty()) {
                int done = 0;
                try {
                    done = Select.choose(sends).index();
                } catch (ChanClosedException closed) {
                    refused = true;
                    while (!waiting.get(done).isClosed()) {
                        done++;
                    }
                }
                waiting.remove(done);
                sends.remove(done);
            }
        }
    }
}
