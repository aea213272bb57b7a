package dev.chan.internal.channel;

import dev.chan.ChanStats;
import dev.chan.SendChan;
import dev.chan.SendResult;
import java.time.Duration;
import java.util.List;

/** The sending end of a channel, and nothing else. Views of one channel are equal. */
public record SendView<T>(AbstractChannel<T> channel) implements SendChan<T>, View {
    @Override
    public void send(T value) throws InterruptedException {
        channel.send(value);
    }

    @Override
    public boolean sendIfOpen(T value) throws InterruptedException {
        return channel.sendIfOpen(value);
    }

    @Override
    public SendResult trySend(T value) {
        return channel.trySend(value);
    }

    @Override
    public SendResult trySend(T value, Duration timeout) throws InterruptedException {
        return channel.trySend(value, timeout);
    }

    @Override
    public int sendBatch(List<? extends T> values) throws InterruptedException {
        return channel.sendBatch(values);
    }

    @Override
    public void close() {
        channel.close();
    }

    @Override
    public void closeOrThrow() {
        channel.closeOrThrow();
    }

    @Override
    public boolean fail(Throwable cause) {
        return channel.fail(cause);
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
        return "send-only " + channel;
    }
}
