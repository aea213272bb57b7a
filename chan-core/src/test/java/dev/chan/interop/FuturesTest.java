package dev.chan.interop;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.chan.Chan;
import dev.chan.ChanClosedException;
import dev.chan.RecvChan;
import dev.chan.RecvResult;
import dev.chan.Select;
import java.io.IOException;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class FuturesTest {
    private final CompletableFuture<String> future = new CompletableFuture<>();

    @Test
    void deliversTheResultOnceAndCloses() throws Exception {
        RecvChan<String> result = Futures.toChan(future);
        assertInstanceOf(RecvResult.Empty.class, result.tryRecv());
        future.complete("done");
        assertEquals("done", result.recv());
        assertNull(result.recvOrNull());
    }

    @Test
    void wakesASelect() throws Exception {
        RecvChan<String> result = Futures.toChan(future);
        Chan<String> idle = Chan.unbuffered();
        Thread.startVirtualThread(() -> {
            while (result.stats().blockedReceivers() == 0) {
                LockSupport.parkNanos(100_000);
            }
            future.complete("done");
        });
        assertEquals("done", Select.select(idle.onRecv(text -> "idle"), result.onRecv(text -> text)));
    }

    @Test
    void nullResultClosesWithoutAValue() throws Exception {
        assertNull(Futures.toChan(CompletableFuture.allOf()).recvOrNull());
    }

    @Test
    void failureArrivesUnwrappedEvenThroughADependentStage() {
        IOException cause = new IOException("no route");
        RecvChan<String> direct = Futures.toChan(future);
        RecvChan<Integer> dependent = Futures.toChan(future.thenApply(String::length));
        future.completeExceptionally(cause);
        assertSame(
                cause,
                assertThrows(ChanClosedException.class, direct::recvOrNull).getCause());
        assertSame(
                cause,
                assertThrows(ChanClosedException.class, dependent::recvOrNull).getCause());
    }

    @Test
    void cancellationIsAFailure() {
        RecvChan<String> result = Futures.toChan(future);
        future.cancel(false);
        assertInstanceOf(
                CancellationException.class,
                assertThrows(ChanClosedException.class, result::recvOrNull).getCause());
    }
}
