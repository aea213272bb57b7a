package dev.chan;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.testing.Await;
import dev.chan.testing.Kind;
import dev.chan.testing.Mishap;
import dev.chan.testing.OwnJvm;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;

/**
 * These fill the heap, so each has a JVM of its own. Each uses its operations once beforehand, since a class that is first
 * loaded on a full heap can be lost for good, in any library.
 */
class OutOfMemoryTest {
    // With no buffers of a thread's own and no compiler, a few bytes of room more let an operation get one step
    // further.
    private static final String[] TIGHT_HEAP = {
        "-Xmx6m", "-XX:+UseSerialGC", "-XX:MarkSweepAlwaysCompactCount=1", "-XX:-UseTLAB", "-XX:TieredStopAtLevel=1"
    };

    @Test
    void anUnboundedChannelThatFilledTheHeapLosesNothingAndStillCloses() throws Exception {
        OwnJvm.assertSucceeds(Flood.class, "-Xmx16m");
    }

    @Test
    void noOperationLosesAValueOrLeavesALockOrAWaiterBehind() throws Exception {
        OwnJvm.assertSucceeds(EveryOperation.class, TIGHT_HEAP);
    }

    @Test
    void aCloseWakesAWholeQueue() throws Exception {
        OwnJvm.assertSucceeds(CloseOfAQueue.class, TIGHT_HEAP);
    }

    @Test
    void aTimerKeepsItsTick() throws Exception {
        OwnJvm.assertSucceeds(Ticks.class, TIGHT_HEAP);
    }

    /** Fills the heap to the last byte, and then lets go of it a little at a time. */
    static final class Ballast {
        private static final Object[] PIECES = new Object[4000];
        private static int count;

        /** Keeps most of the heap full for good, so that filling it again is quick. */
        static void shrinkHeap() throws InterruptedException {
            fill(64 * 1024);
            for (int i = 0; i < 12; i++) {
                PIECES[--count] = null;
            }
            // The JVM's first few errors come with stack traces, whose memory would make room when they are dropped.
            for (int i = 0; i < 4; i++) {
                squeeze(() -> {});
            }
        }

        /** Repeats the attempt with more and more room, until it does not run out. Returns how often it did. */
        static int squeeze(Interruptible attempt) throws InterruptedException {
            int base = count;
            fill(16 * 1024);
            fill(512);
            int coarse = count;
            fill(8);
            try {
                for (int failures = 0; ; failures++) {
                    try {
                        attempt.run();
                        return failures;
                    } catch (OutOfMemoryError expected) {
                        for (int i = 0; i < (count > coarse ? 1 + failures / 4 : 1) && count > base; i++) {
                            PIECES[--count] = null;
                        }
                    }
                }
            } finally {
                while (count > base) {
                    PIECES[--count] = null;
                }
            }
        }

        private static void fill(int bytes) {
            try {
                while (true) {
                    PIECES[count] = new byte[bytes];
                    count++;
                }
            } catch (OutOfMemoryError full) {
                // That was the aim.
            }
        }
    }

    interface Interruptible {
        void run() throws InterruptedException;
    }

    static final class EveryOperation {
        public static void main(String[] args) throws InterruptedException {
            sweep(false);
            Ballast.shrinkHeap();
            assertTrue(sweep(true) > 100, "hardly any ran out");
        }
    }

    /** Returns how often an operation ran out of memory. */
    private static int sweep(boolean tight) throws InterruptedException {
        int failures = 0;
        for (Kind kind : Mishap.kinds()) {
            for (Mishap.Operation operation : Mishap.Operation.values()) {
                for (Mishap.Setting setting : Mishap.Setting.values()) {
                    var mishap = new Mishap(
                            kind, operation, setting, Thread.ofPlatform().daemon());
                    if (tight) {
                        failures += Ballast.squeeze(mishap::perform);
                    } else {
                        mishap.perform();
                    }
                    assertFalse(mishap.hasStrayWaiter(), mishap::toString);
                    assertNull(mishap.finish(), mishap::toString);
                    assertEquals(0, mishap.lost(), mishap::toString);
                }
            }
        }
        return failures;
    }

    static final class CloseOfAQueue {
        public static void main(String[] args) throws InterruptedException {
            close(false);
            Ballast.shrinkHeap();
            close(true);
        }

        private static void close(boolean tight) throws InterruptedException {
            Chan<String> done = Chan.unbuffered();
            List<Thread> line = List.of(waitBeside(done), waitBeside(done));
            Await.until("both are queued", () -> done.stats().blockedReceivers() == line.size());
            if (tight) {
                Ballast.squeeze(done::close);
            } else {
                done.close();
            }
            for (Thread thread : line) {
                thread.join();
            }
            assertEquals(new ChanStats(0, 0, 0, 0, true), done.stats());
        }

        private static Thread waitBeside(Chan<String> done) {
            return Thread.ofPlatform().daemon().start(() -> {
                try {
                    Select.choose(Chan.unbuffered(), done);
                } catch (InterruptedException e) {
                    throw new AssertionError(e);
                }
            });
        }
    }

    static final class Ticks {
        public static void main(String[] args) throws InterruptedException {
            assertInstanceOf(Instant.class, Time.after(Duration.ZERO).recv());
            assertInstanceOf(Instant.class, Time.after(Duration.ofMillis(300)).recv());
            assertEquals(new ChanStats(0, 0, 0, 0, false), Chan.unbuffered().stats());
            Ballast.shrinkHeap();
            for (Duration delay : List.of(Duration.ZERO, Duration.ofMillis(300))) {
                Timer timer = Time.timer(Duration.ofHours(1));
                RecvChan<Instant> ticks = timer.chan();
                assertTrue(Ballast.squeeze(() -> timer.reset(delay)) > 0);
                assertTrue(Ballast.squeeze(ticks::recv) > 0);
                assertEquals(new ChanStats(0, 0, 0, 0, false), ticks.stats());
                assertTrue(Ballast.squeeze(timer::stop) > 0);
                assertFalse(timer.reset(Duration.ZERO));
                assertInstanceOf(RecvResult.Value.class, ticks.tryRecv());
            }
        }
    }

    static final class Flood {
        private static final AtomicReference<byte[]> RESERVE = new AtomicReference<>(new byte[4 << 20]);

        public static void main(String[] args) throws InterruptedException {
            Chan<String> chan = Chan.unbounded();
            int sent = 0;
            try {
                while (true) {
                    chan.send("filler");
                    sent++;
                }
            } catch (OutOfMemoryError expected) {
                RESERVE.set(null);
            }
            chan.send("last");
            chan.close();
            for (int i = 0; i < sent; i++) {
                assertEquals("filler", chan.recv());
            }
            assertEquals("last", chan.recv());
            assertEquals(new RecvResult.Closed<String>(null), chan.tryRecv());
        }
    }
}
