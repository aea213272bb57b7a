package dev.chan.internal.channel;

import dev.chan.ChanStats;
import dev.chan.RecvChan;
import dev.chan.RecvResult;
import java.time.Duration;
import java.util.Collection;
import org.jspecify.annotations.Nullable;

/** The receiving end of a channel, and nothing else. Views of one channel are equal. */
public record RecvView<T>(AbstractChannel<T> channel) implements RecvChan<T>, View {
    @Override
    public T recv() throws InterruptedException {
        return channel.recv();
    }

    @Override
    public @Nullable T recvOrNull() throws InterruptedException {
        return channel.recvOrNull();
    }

    @Override
    public RecvResult<T> tryRecv() {
        return channel.tryRecv();
    }

    @Override
    public RecvResult<T> tryRecv(Duration timeout) throws InterruptedException {
        return channel.tryRecv(timeout);
    }

    @Override
    public int recvBatch(Collection<? super T> into, int max) throws InterruptedException {
        return channel.recvBatch(into, max);
    }

    @Override
    public int len() {
        return channel.len();
    }

    @Override
    public int cap() {
        return channel.cap();
    }

    @Override
    public boolean isClosed() {
        return channel.isClosed();
    }

    @Override
    public ChanStats stats() {
        return channel.stats();
    }

    @Override
    public String toString() {
        return "receive-only " + channel;
    }
}
