package dev.chan.sync;

import static java.util.Objects.requireNonNull;

import dev.chan.Chan;
import dev.chan.internal.channel.OutsideFed;
import dev.chan.internal.diagnostics.Watched;
import dev.chan.internal.park.SchedulerHook;
import dev.chan.internal.task.Cancellation;
import dev.chan.internal.task.Failures;
import dev.chan.internal.task.Goroutine;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;

/**
 * Lets concurrent calls for one key share one load: Go's {@code singleflight.Group}. Nothing is cached: a call that comes
 * after a load has ended starts another. Any thread may use it.
 *
 * {@snippet :
 * SingleFlight<String, Customer> lookUps = new SingleFlight<>();
 * Customer customer = lookUps.call(id, () -> database.find(id));
 * }
 *
 * @param <K> the type of the keys, which are compared with {@code equals} and are never null
 * @param <V> the type of the results
 */
public final class SingleFlight<K, V extends @Nullable Object> {
    /** One load. It is in the map from its start until it ends or its last caller leaves, whichever is first. */
    private final class Flight {
        final K key;
        // Closed after the outcome is written.
        final Chan<Void> done = Chan.unbuffered();

        // Guarded by the map. The thread is set before the caller that started it can leave.
        int callers;

        @Nullable
        Thread thread;

        @Nullable
        Cancellation abandoned;

        boolean ended;

        @Nullable
        V result;

        @Nullable
        Throwable failure;

        Flight(K key) {
            this.key = key;
            // The load belongs to no run, so only a simulation can see that it is stuck.
            if (SchedulerHook.current() == null) {
                OutsideFed.mark(done);
            }
        }
    }

    private final Map<K, Flight> flights = new HashMap<>();

    /** Makes one with no load under way. */
    public SingleFlight() {}

    /**
     * Joins the key's load, or starts this one on a goroutine of its own if there is none, and waits for its result.
     *
     * <p>A caller that is interrupted leaves, and harms no other. When all have left, the load is interrupted, and a
     * newcomer starts afresh. If the load then fails in another way than by giving up, that goes to the uncaught
     * exception handler.
     *
     * @throws dev.chan.task.TaskFailedException if the load throws, with that as its cause
     * @throws IllegalStateException if called by the key's own load, which would wait for itself
     */
    public V call(K key, Callable<? extends V> load) throws InterruptedException {
        requireNonNull(key, "key");
        requireNonNull(load, "load");
        SchedulerHook.beforeStep("call", null);
        if (Thread.interrupted()) {
            throw new InterruptedException();
        }
        Flight flight;
        boolean first;
        synchronized (flights) {
            flight = flights.computeIfAbsent(key, Flight::new);
            if (Thread.currentThread().equals(flight.thread)) {
                throw new IllegalStateException("a load cannot call for its own key: it would wait for itself");
            }
            first = flight.callers++ == 0;
        }
        if (first) {
            start(flight, load);
        }
        try {
            flight.done.recvOrNull();
        } catch (InterruptedException e) {
            if (leave(flight)) {
                throw e;
            }
            Thread.currentThread().interrupt();
        }
        return outcomeOf(flight);
    }

    private void start(Flight flight, Callable<? extends V> load) {
        try {
            runsOn(flight, Goroutine.detached(Watched.UNNAMED, () -> run(flight, load), load));
        } catch (RuntimeException | Error notStarted) {
            end(flight, null, notStarted);
        }
    }

    private void runsOn(Flight flight, Thread thread) {
        synchronized (flights) {
            flight.thread = thread;
        }
    }

    private void run(Flight flight, Callable<? extends V> load) {
        runsOn(flight, Thread.currentThread());
        V result;
        try {
            result = load.call();
        } catch (Throwable failure) {
            end(flight, null, failure);
            return;
        }
        end(flight, result, null);
    }

    private void end(Flight flight, @Nullable V result, @Nullable Throwable failure) {
        Cancellation abandoned;
        synchronized (flights) {
            flights.remove(flight.key, flight);
            flight.ended = true;
            flight.result = result;
            flight.failure = failure;
            abandoned = flight.abandoned;
        }
        flight.done.close();
        if (failure != null && abandoned != null && !abandoned.explains(failure)) {
            Failures.reportUncaught(failure);
        }
    }

    /** False if the load has ended meanwhile. The caller then takes its outcome, which might otherwise be lost. */
    private boolean leave(Flight flight) {
        Thread loader;
        synchronized (flights) {
            if (flight.ended) {
                return false;
            }
            if (--flight.callers > 0) {
                return true;
            }
            flights.remove(flight.key, flight);
            flight.abandoned = new Cancellation("all callers have left");
            loader = requireNonNull(flight.thread);
        }
        loader.interrupt();
        return true;
    }

    @SuppressWarnings("NullAway") // The result is null only if the load returned null, and V then allows that.
    private V outcomeOf(Flight flight) {
        Throwable failure = flight.failure;
        if (failure != null) {
            throw Failures.wrap("the load", failure);
        }
        return flight.result;
    }
}
