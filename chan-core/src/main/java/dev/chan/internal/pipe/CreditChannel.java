package dev.chan.internal.pipe;

import static java.util.Objects.requireNonNull;

import dev.chan.Chan;
import dev.chan.RecvChan;
import dev.chan.RecvResult;
import dev.chan.SendResult;
import dev.chan.internal.channel.Extras;
import dev.chan.internal.park.SchedulerHook;
import dev.chan.pipe.DemandChan;
import dev.chan.pipe.ProvideChan;
import dev.chan.pipe.RequestChan;
import java.time.Duration;
import java.util.Iterator;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** The demand channel: each request grants one credit, and each computation spends one. */
public final class CreditChannel<T> implements DemandChan<T> {
    // ahead + values received + receivers waiting - computations started. It is negative while values are left over
    // from requests that gave up, so the requests that take those start no computation.
    private final AtomicLong credit;
    // Bounded by the credit. A provider never waits to put a value here, so it cannot be interrupted holding one.
    private final Chan<T> values = Chan.unbounded();
    // Tells one provider to look at the credit again. Closing it sends them all away.
    private final Chan<Boolean> wakeUp = Chan.buffered(1);
    // Made once, since a receive must not allocate.
    private final Runnable wakeProvider = this::wakeProvider;

    public CreditChannel(int ahead) {
        credit = new AtomicLong(ahead);
        Extras.of(values).onDemand(this::addCredit);
    }

    @Override
    public boolean provide(Callable<? extends T> computation) throws InterruptedException {
        requireNonNull(computation, "computation");
        if (!spendCredit()) {
            return false;
        }
        T value;
        try {
            value = requireNonNull(computation.call(), "the computation returned null");
        } catch (InterruptedException e) {
            addCredit(1);
            throw e;
        } catch (Throwable failure) {
            fail(failure);
            return false;
        }
        return values.trySend(value) == SendResult.SENT;
    }

    /** Waits for a credit and takes it; false if the channel closes first. */
    private boolean spendCredit() throws InterruptedException {
        throwIfInterrupted();
        while (!values.isClosed()) {
            long before = credit.getAndUpdate(n -> n > 0 ? n - 1 : n);
            if (before > 1) {
                wakeUp.trySend(true); // One wake-up may have stood for several credits.
            }
            if (before > 0) {
                return true;
            }
            wakeUp.recvOrNull();
        }
        return false;
    }

    private void wakeProvider() {
        wakeUp.trySend(true);
    }

    private void addCredit(int change) {
        if (credit.addAndGet(change) > 0 && change > 0) {
            SchedulerHook.asOneStep(wakeProvider); // The caller may be in the middle of a receive.
        }
    }

    @Override
    public T request() throws InterruptedException {
        return values.recv();
    }

    @Override
    public @Nullable T requestOrNull() throws InterruptedException {
        return values.recvOrNull();
    }

    @Override
    public RecvResult<T> tryRequest(Duration timeout) throws InterruptedException {
        return values.tryRecv(requireNonNull(timeout, "timeout"));
    }

    @Override
    public RecvChan<T> chan() {
        return values.recvOnly();
    }

    @Override
    public Iterator<T> iterator() {
        return values.iterator();
    }

    @Override
    public boolean fail(Throwable cause) {
        boolean first = values.fail(cause);
        wakeUp.close();
        return first;
    }

    @Override
    public void close() {
        values.close();
        wakeUp.close();
    }

    @Override
    public ProvideChan<T> provideOnly() {
        return new ProvideOnly<>(this);
    }

    @Override
    public RequestChan<T> requestOnly() {
        return new RequestOnly<>(this);
    }

    private static void throwIfInterrupted() throws InterruptedException {
        if (Thread.interrupted()) {
            throw new InterruptedException();
        }
    }

    public static final class ProvideOnly<T> implements ProvideChan<T> {
        private final ProvideChan<T> chan;

        private ProvideOnly(ProvideChan<T> chan) {
            this.chan = chan;
        }

        @Override
        public boolean provide(Callable<? extends T> computation) throws InterruptedException {
            return chan.provide(computation);
        }

        @Override
        public boolean fail(Throwable cause) {
            return chan.fail(cause);
        }

        @Override
        public void close() {
            chan.close();
        }
    }

    public static final class RequestOnly<T> implements RequestChan<T> {
        private final RequestChan<T> chan;

        private RequestOnly(RequestChan<T> chan) {
            this.chan = chan;
        }

        @Override
        public T request() throws InterruptedException {
            return chan.request();
        }

        @Override
        public @Nullable T requestOrNull() throws InterruptedException {
            return chan.requestOrNull();
        }

        @Override
        public RecvResult<T> tryRequest(Duration timeout) throws InterruptedException {
            return chan.tryRequest(timeout);
        }

        @Override
        public Iterator<T> iterator() {
            return chan.iterator();
        }

        @Override
        public RecvChan<T> chan() {
            return chan.chan();
        }

        @Override
        public void close() {
            chan.close();
        }
    }
}
