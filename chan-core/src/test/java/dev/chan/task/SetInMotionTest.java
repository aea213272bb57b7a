package dev.chan.task;

import static dev.chan.task.Probes.blockForEver;
import static dev.chan.task.Probes.runWatchedEagerly;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.internal.task.StopState;
import dev.chan.testing.OwnJvm;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Timer;
import java.util.TimerTask;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Helpers that a run sets in motion. The delays are the time that the detector gets to make a mistake. */
@Timeout(120)
class SetInMotionTest {
    private static final long MILLIS = 100;

    interface Helper {
        void start(Runnable answer) throws Exception;
    }

    static Stream<Helper> helpers() {
        return Stream.of(
                answer -> CompletableFuture.delayedExecutor(MILLIS, TimeUnit.MILLISECONDS)
                        .execute(answer),
                answer -> {
                    var unused = new CompletableFuture<>()
                            .orTimeout(MILLIS, TimeUnit.MILLISECONDS)
                            .whenComplete((none, timeout) -> answer.run());
                },
                answer -> {
                    var timer = new Timer(true);
                    timer.schedule(
                            new TimerTask() {
                                @Override
                                public void run() {
                                    answer.run();
                                    timer.cancel();
                                }
                            },
                            MILLIS);
                },
                answer -> {
                    var pool = new ForkJoinPool(1);
                    pool.execute(late(answer));
                    pool.shutdown();
                },
                answer -> Thread.ofPlatform()
                        .inheritInheritableThreadLocals(false)
                        .start(late(answer)),
                answer ->
                        Thread.ofVirtual().inheritInheritableThreadLocals(false).start(late(answer)),
                answer -> ForkJoinPool.commonPool().execute(() -> Go.go(late(answer)::run)),
                // The caller of another run, which goes on to serve this one.
                answer -> Thread.ofPlatform().start(new FutureTask<>(() -> {
                    Go.run(() -> Thread.sleep(MILLIS));
                    answer.run();
                    return true;
                })));
    }

    private static Runnable late(Runnable answer) {
        return () -> {
            try {
                Thread.sleep(MILLIS);
            } catch (InterruptedException e) {
                throw new IllegalStateException(e);
            }
            answer.run();
        };
    }

    /** In a JVM that is small enough for the thread dump which shows that a helper has ended. */
    @Test
    void helperIsAliveUntilItHasEnded() throws Exception {
        OwnJvm.assertSucceeds(EveryHelper.class);
    }

    static final class EveryHelper {
        public static void main(String[] args) {
            helpers().forEach(SetInMotionTest::assertAliveUntilItHasEnded);
        }
    }

    private static void assertAliveUntilItHasEnded(Helper helper) {
        var answered = new AtomicBoolean();
        assertThrows(
                DeadlockException.class,
                () -> runWatchedEagerly(() -> {
                    Chan<Void> answer = Chan.unbuffered();
                    helper.start(answer::close);
                    answer.recvOrNull();
                    answered.set(true);
                    blockForEver();
                }));
        assertTrue(answered.get());
    }

    @Test
    void failureOfAGoroutineFromTheCommonPoolBelongsToTheRun() {
        var root = new IOException("root");
        var failure = assertThrows(
                TaskFailedException.class,
                () -> Go.run(() -> {
                    ForkJoinPool.commonPool()
                            .execute(() -> Go.go(() -> {
                                throw root;
                            }));
                    blockForEver();
                }));
        assertSame(root, failure.getCause());
    }

    @Test
    void groupUnderADeadlineIsAlive() throws Exception {
        runWatchedEagerly(() -> {
            Context ctx = Context.background().withTimeout(Duration.ofMillis(MILLIS));
            var stopped = assertThrows(
                    CancellationException.class,
                    () -> WaitGroup.run(ctx, group -> {
                        group.go(Probes::blockForEver);
                        blockForEver();
                    }));
            assertInstanceOf(TimeoutException.class, stopped.getCause());
        });
    }

    @Test
    void contextBeneathOneFedFromOutsideIsAlive() throws Exception {
        Context parent = Context.background();
        Go.fedFromOutside(parent.done());
        Thread outsider = Thread.ofPlatform().start(late(parent::cancel));
        Context child = parent.withCancel().withCancel();
        runWatchedEagerly(child::await);
        assertTrue(child.isDone());
        outsider.join();
    }

    @Test
    void childProcessIsAlive() throws Exception {
        String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
        var child = new AtomicReference<Process>();
        // Made before the run, so that only the process itself can keep the run alive.
        Chan<Void> exited = Chan.unbuffered();
        var started = new CountDownLatch(1);
        Thread outsider = Thread.ofPlatform().start(() -> {
            StopState.waitThrough(started::await);
            late(exited::close).run();
        });
        try {
            runWatchedEagerly(() -> {
                child.set(new ProcessBuilder(java, "-cp", System.getProperty("java.class.path"), Reader.class.getName())
                        .start());
                started.countDown();
                exited.recvOrNull();
            });
            assertTrue(exited.isClosed());
        } finally {
            started.countDown();
            outsider.join();
            Process process = child.get();
            if (process != null) {
                process.destroyForcibly().waitFor();
            }
        }
    }

    /** A program that lives until its input is closed. */
    static final class Reader {
        private Reader() {}

        public static void main(String[] args) throws IOException {
            System.in.readAllBytes();
        }
    }
}
