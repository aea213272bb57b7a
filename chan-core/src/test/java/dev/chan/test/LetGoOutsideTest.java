package dev.chan.test;

import static dev.chan.test.VirtualTimeTest.START;
import static java.time.Duration.ofDays;
import static java.time.Duration.ofHours;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.chan.Chan;
import dev.chan.Select;
import dev.chan.Time;
import dev.chan.task.Go;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;

/** A goroutine that has been let go outside the library can look blocked a while longer. The clock must wait for it. */
class LetGoOutsideTest {
    private static void assertArriveInTime(int count, Chan<Integer> arrivals) throws InterruptedException {
        for (int i = 0; i < count; i++) {
            assertFalse(Select.choose(ofDays(1), arrivals).none(), "the clock ran ahead");
        }
    }

    /** Before JDK 24 these can take up every carrier. */
    @Test
    void manyMayWantAMonitorThatIsHeldAcrossAStep() throws Exception {
        Simulation.explore(200, () -> {
            Object monitor = new Object();
            Chan<Integer> arrivals = Chan.unbounded();
            for (int i = 0; i < 6; i++) {
                Go.go(() -> {
                    synchronized (monitor) {
                        arrivals.send(1);
                    }
                });
            }
            assertArriveInTime(6, arrivals);
        });
    }

    /** Before JDK 24 only the clock can then free a carrier. */
    @Test
    void monitorMayBeHeldWhileTimePasses() throws Exception {
        Simulation.explore(50, () -> {
            Object monitor = new Object();
            Chan<Integer> arrivals = Chan.unbounded();
            for (int i = 0; i < 2; i++) {
                Go.go(() -> {
                    synchronized (monitor) {
                        Time.sleep(ofHours(1));
                        arrivals.send(1);
                    }
                });
            }
            assertArriveInTime(2, arrivals);
        });
    }

    @Test
    void joinerGoesOnAsSoonAsTheOtherHasEnded() throws Exception {
        Simulation.explore(200, () -> {
            Chan<Integer> arrivals = Chan.unbounded();
            Thread other = Go.go(() -> Time.sleep(ofHours(1)));
            Go.go(() -> {
                other.join();
                arrivals.send(1);
            });
            assertArriveInTime(1, arrivals);
        });
    }

    @Test
    void latchMayBeAwaitedInsideAMonitor() throws Exception {
        assumeTrue(
                OutsideTheLibraryTest.CARRIERS > 1 || Runtime.version().feature() >= 24, "a monitor keeps its carrier");
        Simulation.explore(50, () -> {
            Object monitor = new Object();
            var latch = new CountDownLatch(1);
            Chan<Integer> arrivals = Chan.unbounded();
            Go.go(() -> {
                synchronized (monitor) {
                    latch.await();
                }
                arrivals.send(1);
            });
            Time.sleep(ofHours(1));
            latch.countDown();
            assertArriveInTime(1, arrivals);
        });
    }

    @Test
    void goroutinesThatRunTheSameCodeEachLetOneGo() throws Exception {
        assumeTrue(
                OutsideTheLibraryTest.CARRIERS > 6 || Runtime.version().feature() >= 24, "a monitor keeps its carrier");
        Simulation.explore(50, () -> {
            Chan<Instant> arrivals = Chan.unbounded();
            for (int i = 1; i <= 3; i++) {
                Duration held = ofHours(i);
                Object monitor = new Object();
                Go.go(() -> {
                    synchronized (monitor) {
                        Time.sleep(held);
                    }
                });
                Simulation.settle();
                Go.go(() -> {
                    synchronized (monitor) {
                        arrivals.send(Time.now());
                    }
                });
            }
            for (int i = 1; i <= 3; i++) {
                assertEquals(START.plus(ofHours(i)), arrivals.recv());
            }
        });
    }
}
