package dev.chan.bench.programs;

import static dev.chan.Select.select;
import static dev.chan.bench.programs.Crowded.BRANCHES;
import static dev.chan.bench.programs.Everyday.STAGES;
import static dev.chan.bench.programs.Everyday.copies;
import static dev.chan.bench.programs.Everyday.sumBelow;
import static dev.chan.bench.programs.Program.check;

import dev.chan.Chan;
import dev.chan.RecvChan;
import dev.chan.Request;
import dev.chan.pipe.Pipeline;
import dev.chan.task.WaitGroup;
import java.util.concurrent.atomic.AtomicLong;

/** More programs in the manner of {@link Everyday}, for the parts that those leave out. Their twins are in go/further.go. */
final class Further {
    private static final int LIMIT = 8;
    private static final int WAITERS = 1000;

    private Further() {}

    static Program pipeline(int crowd) {
        return copies(crowd, (group, ctx, units) -> {
            try (var pipeline = new Pipeline()) {
                RecvChan<Integer> last = pipeline.produce(out -> {
                    for (int i = 0; i < units; i++) {
                        out.send(i);
                    }
                });
                for (int i = 0; i < STAGES; i++) {
                    last = pipeline.map(last, 1, value -> value + 1);
                }
                check(sumBelow(units) + (long) STAGES * units, Everyday.sum(last));
            }
        });
    }

    static Program limited(int crowd) {
        return copies(crowd, (group, ctx, units) -> {
            var sum = new AtomicLong();
            try (var few = new WaitGroup(LIMIT)) {
                for (int i = 0; i < units; i++) {
                    int value = i;
                    few.go(() -> sum.addAndGet(value));
                }
                few.await();
            }
            check(sumBelow(units), sum.get());
        });
    }

    static Program tree(int crowd) {
        return copies(crowd, (group, ctx, units) -> check(units, leaves(units)));
    }

    private static int leaves(int size) throws InterruptedException {
        if (size <= 1) {
            return size;
        }
        Chan<Integer> counts = Chan.buffered(BRANCHES);
        try (var children = new WaitGroup()) {
            for (int i = 0; i < BRANCHES; i++) {
                int share = (size + i) / BRANCHES;
                children.go(() -> counts.send(leaves(share)));
            }
            children.await();
        }
        counts.close();
        return (int) Everyday.sum(counts);
    }

    static Program ask(int crowd) {
        return copies(crowd, (group, ctx, units) -> {
            Chan<Request<Integer, Integer>> requests = Chan.unbuffered();
            group.go(() -> Request.serve(requests, question -> question + 1));
            long sum = 0;
            try (requests) {
                for (int i = 0; i < units; i++) {
                    sum += Request.ask(requests, i);
                }
            }
            check(sumBelow(units) + units, sum);
        });
    }

    static Program cancel(int crowd) {
        return copies(crowd, (group, ctx, units) -> {
            Chan<Integer> silent = Chan.unbuffered();
            var stopped = new AtomicLong();
            for (int left = units; left > 0; left -= WAITERS) {
                try (var child = ctx.withCancel();
                        var waiters = new WaitGroup()) {
                    for (int i = 0; i < Math.min(left, WAITERS); i++) {
                        waiters.go(() -> select(silent.onRecv(value -> 0L), child.onDone(stopped::incrementAndGet)));
                    }
                    child.cancel();
                    waiters.await();
                }
            }
            check(units, stopped.get());
        });
    }
}
