package dev.chan.internal.channel;

import dev.chan.RecvChan;
import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.Spliterator;
import java.util.concurrent.CancellationException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Walks a channel for a for-each loop or a stream. It never splits, since reading ahead could strand values. */
public final class ChannelIterator<T> implements Iterator<T>, Spliterator<T> {
    private final RecvChan<T> channel;

    // Received by hasNext, and not yet handed out.
    private @Nullable T pending;

    public ChannelIterator(RecvChan<T> channel) {
        this.channel = channel;
    }

    @Override
    public boolean hasNext() {
        if (pending == null) {
            pending = receive();
        }
        return pending != null;
    }

    @Override
    public T next() {
        T value = pending != null ? pending : receive();
        if (value == null) {
            throw new NoSuchElementException("the channel is closed and drained");
        }
        pending = null;
        return value;
    }

    @Override
    public boolean tryAdvance(Consumer<? super T> action) {
        if (!hasNext()) {
            return false;
        }
        action.accept(next());
        return true;
    }

    @Override
    public void forEachRemaining(Consumer<? super T> action) {
        Iterator.super.forEachRemaining(action);
    }

    @Override
    public @Nullable Spliterator<T> trySplit() {
        return null;
    }

    @Override
    public long estimateSize() {
        return Long.MAX_VALUE;
    }

    @Override
    public int characteristics() {
        return ORDERED | NONNULL | CONCURRENT;
    }

    private @Nullable T receive() {
        try {
            return channel.recvOrNull();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            var cancelled = new CancellationException("interrupted while receiving from a channel");
            cancelled.initCause(e);
            throw cancelled;
        }
    }
}
