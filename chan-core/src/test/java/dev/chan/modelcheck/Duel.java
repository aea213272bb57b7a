package dev.chan.modelcheck;

import java.util.concurrent.Callable;
import java.util.function.BiConsumer;

/** A race of two threads, each with a result. */
final class Duel<L, R> implements Race {
    private final Callable<L> left;
    private final Callable<R> right;
    private final BiConsumer<L, R> check;
    private L leftResult;
    private R rightResult;

    Duel(Callable<L> left, Callable<R> right, BiConsumer<L, R> check) {
        this.left = left;
        this.right = right;
        this.check = check;
    }

    @Override
    public int threads() {
        return 2;
    }

    @Override
    public void run(int thread) throws Exception {
        if (thread == 0) {
            leftResult = left.call();
        } else {
            rightResult = right.call();
        }
    }

    @Override
    public void verify() {
        check.accept(leftResult, rightResult);
    }
}
