package dev.chan.task;

import static dev.chan.task.Probes.blockForEver;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.ChanClosedException;
import java.io.IOException;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A pool's worker does not say whom it works for, so a run never stops the goroutines that it starts. */
@Timeout(120)
class PoolWorkersTest {
    private final Chan<Integer> questions = Chan.unbuffered();
    private final Chan<Object> answers = Chan.buffered(1);

    /** Each but the common pool starts its thread when it is first used, which is inside the run. */
    private static ExecutorService pool(String kind) {
        return switch (kind) {
            case "common" -> ForkJoinPool.commonPool();
            case "fork-join" -> new ForkJoinPool(1);
            case "virtual" -> Executors.newFixedThreadPool(1, Thread.ofVirtual().factory());
            default -> Executors.newCachedThreadPool();
        };
    }

    /** Not by the pool's own future, whose waiter may run the task itself. */
    private static void callOn(ExecutorService pool, Callable<?> work) throws Exception {
        var done = new CompletableFuture<Object>();
        var unused = pool.submit(() -> done.complete(work.call()));
        done.get();
    }

    private void answerOnce() throws InterruptedException {
        try {
            answers.send(questions.recv());
        } catch (InterruptedException e) {
            answers.trySend(e);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"common", "fork-join", "virtual", "cached"})
    void goroutineFromAPoolOutlivesTheRunAndSoDoesItsChild(String kind) throws Exception {
        try (ExecutorService pool = pool(kind)) {
            var started = new CompletableFuture<Thread>();
            Go.runWithoutLeaks(() -> {
                callOn(pool, () -> Go.go(() -> started.complete(Go.go("listener", this::answerOnce))));
                started.get();
            });
            assertTrue(started.get().isAlive());
            assertTrue(Go.dump().contains("listener"));
            questions.send(7);
            assertEquals(7, answers.recv());
        }
    }

    @Test
    void goroutineFromAnExecutorWithAThreadForEachTaskIsTheRuns() throws Exception {
        try (ExecutorService executor = Executors.newVirtualThreadPerTaskExecutor()) {
            Go.run(() -> callOn(executor, () -> Go.go(this::answerOnce)));
            assertEquals(InterruptedException.class, answers.recv().getClass());
        }
    }

    @Test
    void failureOfAGoroutineFromAPoolThatGrewInTheRunEndsIt() {
        var root = new IOException("root");
        try (ExecutorService pool = pool("cached")) {
            var failure = assertThrows(
                    TaskFailedException.class,
                    () -> Go.run(() -> {
                        pool.execute(() -> Go.go(() -> {
                            throw root;
                        }));
                        blockForEver();
                    }));
            assertSame(root, failure.getCause());
        }
    }

    @Test
    void failureAfterTheRunIsNotTakenForAConsequenceOfItsEnd() throws Exception {
        try (var uncaught = new Probes.Uncaught()) {
            Go.run(() -> callOn(ForkJoinPool.commonPool(), () -> Go.go(questions::recv)));
            questions.close();
            assertEquals(ChanClosedException.class, uncaught.thrown.recv().getClass());
        }
    }

    @Test
    void goroutineFromAPoolHidesNoDeadlockAndIsInItsReport() throws Exception {
        // Beforehand, so that the pool's thread is not new.
        callOn(ForkJoinPool.commonPool(), () -> true);
        var deadlock = assertThrows(
                DeadlockException.class,
                () -> Go.run(() -> {
                    callOn(ForkJoinPool.commonPool(), () -> Go.go("listener", this::answerOnce));
                    blockForEver();
                }));
        assertTrue(deadlock.getMessage().contains("listener blocked in receive"), deadlock.getMessage());
        questions.send(7);
        assertEquals(7, answers.recv());
    }
}
