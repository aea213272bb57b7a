package dev.chan.test;

import static dev.chan.Select.choose;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.task.Context;
import dev.chan.task.Go;
import dev.chan.task.GoroutineLeakException;
import dev.chan.task.TaskFailedException;
import dev.chan.task.WaitGroup;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;

/** Bugs that need a switch, or a delay, at one exact step. */
final class NarrowBugs {
    private static final Class<AssertionError> WRONG = AssertionError.class;

    static final List<Bug> ALL = List.of(
            new Bug("a double close", TaskFailedException.class, NarrowBugs::doubleClose),
            new Bug("a send after a check for closing", TaskFailedException.class, NarrowBugs::sendAfterCheck),
            new Bug("ready before it is written", WRONG, NarrowBugs::readyBeforeWritten),
            new Bug("a lost update", WRONG, NarrowBugs::lostUpdate),
            new Bug("a task added after the wait", WRONG, NarrowBugs::addedAfterTheWait),
            new Bug("one round of thirty", WRONG, fixed -> oneRoundOf(30, fixed)),
            new Bug("a rare step in a long loop", GoroutineLeakException.class, NarrowBugs::rareStepInALongLoop),
            new Bug("two switches", WRONG, NarrowBugs::twoSwitches),
            new Bug("a lease that ends after its check", WRONG, NarrowBugs::leaseEndsAfterCheck),
            new Bug("a stop that outruns the last item", WRONG, NarrowBugs::stopOutrunsLastItem));

    private NarrowBugs() {}

    private static void doubleClose(boolean fixed) {
        Chan<Void> stop = Chan.unbuffered();
        for (int i = 0; i < 2; i++) {
            Go.go(() -> {
                if (fixed) {
                    stop.close();
                } else if (!stop.isClosed()) {
                    stop.closeOrThrow();
                }
            });
        }
    }

    private static void sendAfterCheck(boolean fixed) {
        Chan<Integer> events = Chan.buffered(1);
        Go.go(() -> {
            if (fixed) {
                events.sendIfOpen(1);
            } else if (!events.isClosed()) {
                events.send(1);
            }
        });
        events.close();
    }

    private static void readyBeforeWritten(boolean fixed) throws Exception {
        Chan<Void> ready = Chan.unbuffered();
        var written = new AtomicBoolean();
        Go.go(() -> {
            written.set(fixed);
            ready.close();
            written.set(true);
        });
        ready.recvOrNull();
        assertTrue(written.get());
    }

    private static void lostUpdate(boolean fixed) throws Exception {
        var balance = new AtomicInteger();
        Chan<Integer> audit = Chan.unbounded();
        WaitGroup.run(Context.background(), fixed ? 1 : 2, group -> {
            for (int i = 0; i < 2; i++) {
                group.go(() -> {
                    int before = balance.get();
                    audit.send(before);
                    balance.set(before + 1);
                });
            }
        });
        assertEquals(2, balance.get());
    }

    private static void addedAfterTheWait(boolean fixed) throws Exception {
        var workers = new WaitGroup();
        var done = new AtomicBoolean();
        if (fixed) {
            workers.go(() -> done.set(true));
        } else {
            Go.go(() -> workers.go(() -> done.set(true)));
        }
        workers.await();
        assertTrue(done.get());
    }

    /** All rounds look alike to a schedule, and only one of them leaves a gap. */
    static void oneRoundOf(int rounds, boolean fixed) {
        Chan<Integer> log = Chan.unbounded();
        var torn = new AtomicBoolean();
        Go.go(() -> {
            for (int i = 0; i < rounds; i++) {
                torn.set(!fixed && i == rounds * 2 / 3);
                log.send(i);
            }
        });
        Go.go(() -> {
            log.len();
            assertFalse(torn.get());
        });
    }

    private static void rareStepInALongLoop(boolean fixed) {
        Chan<Integer> log = Chan.unbounded();
        Chan<Integer> spare = Chan.buffered(1);
        spare.trySend(1);
        Go.go(() -> {
            for (int i = 0; i < 300; i++) {
                log.send(i);
                if (i == 170 && spare.len() > 0) {
                    choose(spare, fixed ? closed() : Chan.never());
                }
            }
        });
        Go.go(spare::tryRecv);
    }

    private static Chan<Void> closed() {
        Chan<Void> closed = Chan.unbuffered();
        closed.close();
        return closed;
    }

    /** The reader must come in the middle of a write, and the writer must finish in the middle of the read. */
    private static void twoSwitches(boolean fixed) {
        Chan<Integer> versions = Chan.unbounded();
        Go.go(() -> {
            for (int i = 0; i < 3; i++) {
                versions.send(i);
            }
        });
        Go.go(() -> {
            int first = versions.len();
            int second = fixed ? first : versions.len();
            assertFalse(first == 1 && second == 3);
        });
    }

    private static void leaseEndsAfterCheck(boolean fixed) throws Exception {
        Simulation.allowDelays();
        Chan<Integer> writes = Chan.unbounded();
        try (Context lease = Context.background().withTimeout(ofSeconds(10))) {
            for (int i = 0; i < 20; i++) {
                writes.send(i);
            }
            if (!lease.isDone()) {
                writes.send(-1);
                assertTrue(fixed || !lease.isDone());
            }
        }
    }

    private static void stopOutrunsLastItem(boolean fixed) throws Exception {
        Chan<Integer> items = Chan.buffered(1);
        Chan<Void> stop = Chan.unbuffered();
        Go.go(() -> {
            for (int i = 0; i < 10; i++) {
                items.send(i);
            }
            stop.close();
        });
        int count = 0;
        while (choose(items, stop).received(items)) {
            count++;
        }
        assertEquals(10, fixed ? count + items.len() : count);
    }
}
