package dev.chan.internal.diagnostics;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.task.Context;
import dev.chan.task.DeadlockException;
import dev.chan.task.Go;
import dev.chan.task.Task;
import dev.chan.task.WaitGroup;
import dev.chan.testing.OwnJvm;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import org.junit.jupiter.api.Test;

/**
 * What the detector says depends on the JVM's modules, on which of the JDK's services have started, and on how many
 * threads there have been. So each of these has a JVM of its own.
 */
class FreshJvmTest {
    // The time that the detector gets to make a mistake.
    private static final Duration SEVERAL_POLLS = DeadlockDetector.POLL_INTERVAL.multipliedBy(8);

    private static void assertDeadlockAfter(Task first) {
        var reached = new AtomicBoolean();
        assertThrows(
                DeadlockException.class,
                () -> Go.run(() -> {
                    first.run();
                    reached.set(true);
                    Chan.unbuffered().recv();
                }));
        assertTrue(reached.get(), "a deadlock was reported too early");
    }

    private static void awaitAnswerFrom(Thread.Builder builder) throws InterruptedException {
        Chan<Void> answer = Chan.unbuffered();
        builder.inheritInheritableThreadLocals(false).start(new FutureTask<>(() -> {
            Thread.sleep(SEVERAL_POLLS);
            answer.close();
            return true;
        }));
        answer.recvOrNull();
    }

    @Test
    void deadlockIsReportedOnJavaBaseAlone() throws Exception {
        OwnJvm.assertSucceeds(OnJavaBase.class, "--limit-modules", "java.base");
    }

    static final class OnJavaBase {
        public static void main(String[] args) {
            assertDeadlockAfter(() -> {
                Context.background().withTimeout(Duration.ofMillis(1)).await();
                Thread.sleep(300); // The library's timer thread ends meanwhile.
                awaitAnswerFrom(Thread.ofPlatform());
            });
            // A task that is queued has its thread already.
            assertDeadlockAfter(() -> {
                var executor = Go.newExecutor(1);
                for (int i = 0; i < 3; i++) {
                    var unused = executor.submit(() -> Chan.unbuffered().recv());
                }
            });
            assertDeadlockAfter(() -> {
                var group = new WaitGroup(1);
                group.go(() -> {
                    group.go(() -> {});
                    Chan.unbuffered().recv();
                });
            });
        }
    }

    @Test
    void servicesOfTheJdkHideNoDeadlock() throws Exception {
        OwnJvm.assertSucceeds(AfterServices.class);
    }

    static final class AfterServices {
        public static void main(String[] args) {
            assertDeadlockAfter(() -> {
                try (var server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
                    server.setSoTimeout(20);
                    assertThrows(SocketTimeoutException.class, server::accept);
                }
                new CompletableFuture<>()
                        .completeOnTimeout(1, 1, TimeUnit.MILLISECONDS)
                        .get();
                var unused = java.lang.ref.Cleaner.create();
            });
        }
    }

    @Test
    void noNameMakesAThreadPassForAService() throws Exception {
        OwnJvm.assertSucceeds(Impostors.class);
    }

    static final class Impostors {
        public static void main(String[] args) throws Exception {
            String frame = "java.base/" + JdkThreads.VIRTUAL_POLLER + "(Poller.java:1)";
            for (Thread.Builder builder : List.of(
                    Thread.ofPlatform().name("Cleaner-1"),
                    Thread.ofPlatform().name("CompletableFutureDelayScheduler"),
                    Thread.ofPlatform().name("chan-context-deadlines"),
                    Thread.ofVirtual().name(Watched.UNNAMED),
                    Thread.ofVirtual().name("SubPoller-0\",\n\"" + frame + "\",\n\"tid\": \"1\",\n"))) {
                Go.run(() -> awaitAnswerFrom(builder));
            }
        }
    }

    @Test
    void plainVirtualThreadIsAliveUntilItHasEndedWithFarMoreCarriersThanCores() throws Exception {
        OwnJvm.assertSucceeds(AfterAVirtualThread.class, "-Djdk.virtualThreadScheduler.parallelism=64");
    }

    static final class AfterAVirtualThread {
        public static void main(String[] args) throws Exception {
            // Goroutines that have ended do not make the JVM count as large.
            Task many = () -> WaitGroup.run(Context.background(), group -> {
                for (int i = 0; i < 2 * ThreadDump.MOST_THREADS; i++) {
                    group.go(() -> {});
                }
            });
            many.run();
            Go.run(many);
            assertDeadlockAfter(() -> {
                many.run();
                Thread.ofPlatform().start(() -> {}).join();
                awaitAnswerFrom(Thread.ofVirtual());
            });
        }
    }

    @Test
    void goroutinesThatComeAndGoInAnotherRunHideNoDeadlock() throws Exception {
        OwnJvm.assertSucceeds(BesideABusyRun.class);
    }

    static final class BesideABusyRun {
        public static void main(String[] args) throws Exception {
            var busy = new CountDownLatch(1);
            Go.go(() -> Go.run(() -> {
                while (true) {
                    WaitGroup.run(Context.background(), group -> {
                        for (int i = 0; i < 20; i++) {
                            group.go("worker-" + i, () -> Thread.sleep(1));
                        }
                    });
                    busy.countDown();
                }
            }));
            busy.await();
            assertDeadlockAfter(() -> {});
        }
    }

    @Test
    void runThatCannotBeSureWarnsOnceAndGoesOnWaiting() throws Exception {
        OwnJvm.assertSucceeds(InACrowd.class);
    }

    static final class InACrowd {
        private static final Logger LOG = Logger.getLogger("dev.chan");

        public static void main(String[] args) throws Exception {
            var never = new CountDownLatch(1);
            for (int i = 0; i < ThreadDump.MOST_THREADS + 100; i++) {
                Thread.ofVirtual().start(new FutureTask<>(() -> never.await(1, TimeUnit.DAYS)));
            }
            // A run that has created no plain thread needs no dump, however large the JVM.
            assertDeadlockAfter(() -> {});

            Chan<LogRecord> warnings = Chan.unbounded();
            LOG.setUseParentHandlers(false);
            LOG.addHandler(new Handler() {
                @Override
                public void publish(LogRecord warning) {
                    warnings.trySend(warning);
                }

                @Override
                public void flush() {}

                @Override
                public void close() {}
            });
            Chan<Void> gate = Chan.<Void>unbuffered().named("gate");
            var outsider = new FutureTask<>(() -> {
                try (gate) {
                    LogRecord first = warnings.recv();
                    Thread.sleep(SEVERAL_POLLS.multipliedBy(2));
                    return first;
                }
            });
            Thread.ofPlatform().daemon().start(outsider);
            Go.run(() -> {
                Thread.ofVirtual().start(() -> {}).join();
                gate.recvOrNull();
            });
            String warning = outsider.get().getMessage();
            assertEquals(Level.WARNING, outsider.get().getLevel());
            assertTrue(warning.contains("main goroutine blocked in receive on gate"), warning);
            assertTrue(warning.contains("too many to list"), warning);
            assertEquals(0, warnings.len());
        }
    }
}
