package dev.chan.imageserver;

import static dev.chan.imageserver.TestServer.PATIENT;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.chan.Chan;
import dev.chan.ChanClosedException;
import dev.chan.task.Context;
import dev.chan.task.Go;
import dev.chan.task.WaitGroup;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What the actor promises. Generations of size 5 are held until the test opens the gate. */
class CoalescingTest {
    private final Chan<Void> gate = Chan.unbuffered();
    private final AtomicInteger generations = new AtomicInteger();

    private Reply gated(int size) throws InterruptedException {
        generations.incrementAndGet();
        if (size == 5) {
            gate.recvOrNull();
        }
        return Checkerboard.draw(size);
    }

    @Test
    void clientsOfOneSizeShareOneGeneration() throws Exception {
        try (var server = new TestServer(PATIENT, this::gated)) {
            List<Wire> clients = new ArrayList<>();
            for (int i = 0; i < 100; i++) {
                clients.add(server.send("5\n"));
            }
            server.log.await("joining size=5 clients=100");
            gate.close();
            for (Wire client : clients) {
                assertArrayEquals(Checkerboard.png(5), client.reply());
            }
            assertEquals(1, generations.get());
            assertEquals(List.of("generating size=5", "generated size=5 clients=100"), server.log.holding("generat"));
        }
    }

    @Test
    void nothingIsCached() throws Exception {
        try (var server = new TestServer(PATIENT, this::gated)) {
            for (int i = 1; i <= 3; i++) {
                assertArrayEquals(Checkerboard.png(2), server.send("2\n").reply());
                assertEquals(i, generations.get());
            }
        }
    }

    @Test
    void aLaterClientCanFinishFirst() throws Exception {
        try (var server = new TestServer(PATIENT, this::gated)) {
            Wire first = server.send("5\n");
            server.log.await("generating size=5");
            assertArrayEquals(Checkerboard.png(6), server.send("6\n").reply());
            gate.close();
            assertArrayEquals(Checkerboard.png(5), first.reply());
        }
    }

    @Test
    void theOthersGetTheImageWhenTheFirstAskerLeaves() throws Exception {
        try (var server = new TestServer(PATIENT, this::gated)) {
            Wire first = server.send("5\n");
            server.log.await("generating size=5");
            Wire second = server.send("5\n");
            server.log.await("joining size=5");
            first.reset();
            gate.close();
            assertArrayEquals(Checkerboard.png(5), second.reply());
            assertEquals(1, generations.get());
        }
    }

    static Stream<Throwable> faults() {
        return Stream.of(new IllegalStateException("no\nink"), new OutOfMemoryError("no\nink"));
    }

    @ParameterizedTest
    @MethodSource("faults")
    void aFailedGenerationFailsAllItsClientsAndTheNextStartsAfresh(Throwable fault) throws Exception {
        var broken = new AtomicBoolean(true);
        Coalescer.Generator failingOnce = size -> {
            Reply image = gated(size);
            if (!broken.getAndSet(false)) {
                return image;
            }
            if (fault instanceof Error error) {
                throw error;
            }
            throw (RuntimeException) fault;
        };
        try (var server = new TestServer(PATIENT, failingOnce)) {
            List<Wire> clients = List.of(server.send("5\n"), server.send("5\n"), server.send("5\n"));
            server.log.await("joining size=5 clients=3");
            gate.close();
            for (Wire client : clients) {
                assertEquals(
                        "ERROR the image could not be generated: "
                                + fault.getClass().getName() + ": no\\x0aink\n",
                        client.text());
            }
            server.log.await("failed size=5 clients=3");
            assertArrayEquals(Checkerboard.png(5), server.send("5\n").reply());
        }
    }

    @Test
    void aStoppedActorLeavesNoAskerWaitingAndNoGoroutine() throws InterruptedException {
        var log = new Log();
        var actor = new Coalescer(
                size -> {
                    Thread.sleep(TestServer.LONG);
                    return Checkerboard.draw(size);
                },
                log);
        Go.runWithoutLeaks(() -> {
            try (var group = new WaitGroup();
                    var shutdown = Context.background().withCancel()) {
                group.go(() -> actor.run(shutdown));
                group.go(() -> assertInstanceOf(
                        CancellationException.class,
                        assertThrows(ChanClosedException.class, () -> actor.ask(5))
                                .getCause()));
                log.await("generating size=5");
                shutdown.cancel();
                group.await();
            }
            assertThrows(ChanClosedException.class, () -> actor.ask(5));
        });
    }
}
