package dev.chan;

import static java.util.Objects.requireNonNull;

import dev.chan.internal.park.Deadlines;
import dev.chan.internal.park.SchedulerHook;
import dev.chan.internal.park.Status;
import dev.chan.internal.park.Waitable;
import dev.chan.internal.time.Nanos;
import java.time.Duration;
import java.util.concurrent.TimeoutException;

/**
 * A payload that carries its own response channel: the typed form of Go's {@code chan chan R}.
 *
 * {@snippet :
 * Chan<Request<String, Integer>> lengths = Chan.buffered(16);
 * Go.go(() -> Request.serve(lengths, String::length));
 * int five = Request.ask(lengths, "hello");
 * }
 *
 * @param <Q> the type of the payload
 * @param <R> the type of the response
 */
public final class Request<Q, R> {
    /**
     * What {@link #serve} answers with.
     *
     * @param <Q> the type of the payload
     * @param <R> the type of the response
     */
    @FunctionalInterface
    public interface Responder<Q, R> {
        /** Gives the response, which cannot be null. An exception goes to this payload's asker. */
        R respond(Q payload) throws Exception;
    }

    private static final Waitable.Step<Channel<?>, Object> REPLY =
            (channel, response) -> channel.offerLocked(response) == Status.SENT && channel.closeLocked(null);

    private final Q payload;

    // Closed exactly once: by the reply, by a failure, or by the asker leaving. Whoever closes it decides the outcome.
    private final Channel<R> response = new CellChannel<>();

    private Request(Q payload) {
        this.payload = requireNonNull(payload, "a request's payload cannot be null");
    }

    /**
     * Sends a request and waits for its response. If this is interrupted, the server may have the request already; its
     * {@link #reply} then returns false.
     *
     * @throws ChanClosedException if the server's channel is closed, or with the cause that the request was failed with
     */
    public static <Q, R> R ask(SendChan<Request<Q, R>> server, Q payload) throws InterruptedException {
        Request<Q, R> request = addressedTo(server, payload);
        server.send(request);
        return request.unwrap(request.awaitAnswer(Nanos.FOREVER));
    }

    /**
     * As {@link #ask(SendChan, Object)}, with one time limit for sending and waiting together.
     *
     * @throws TimeoutException if the time ran out first
     */
    public static <Q, R> R ask(SendChan<Request<Q, R>> server, Q payload, Duration timeout)
            throws InterruptedException, TimeoutException {
        Request<Q, R> request = addressedTo(server, payload);
        long deadline = Deadlines.after(Nanos.of(timeout));
        switch (server.trySend(request, timeout)) {
            case SENT -> {}
            case FULL -> throw new TimeoutException("the server did not take the request within " + timeout);
            case CLOSED -> throw Channel.behind(server).sendFailure();
        }
        Object answer = request.awaitAnswer(Deadlines.remaining(deadline));
        if (answer == Status.NOT_READY) {
            throw new TimeoutException("the server did not answer within " + timeout);
        }
        return request.unwrap(answer);
    }

    /**
     * Answers each request in turn, until the channel is closed and drained. An exception from the responder goes to that
     * asker alone. If the loop ends in any other way (an interrupt, or an {@link Error}), it fails the channel and every
     * request in it, so that no asker is left waiting.
     */
    public static <Q, R> void serve(Chan<Request<Q, R>> requests, Responder<? super Q, ? extends R> responder)
            throws InterruptedException {
        requireNonNull(responder);
        try {
            for (var request = requests.recvOrNull(); request != null; request = requests.recvOrNull()) {
                request.answerWith(responder);
            }
        } catch (InterruptedException | RuntimeException | Error e) {
            requests.fail(e);
            while (requests.tryRecv() instanceof RecvResult.Value<Request<Q, R>>(var queued)) {
                queued.fail(e);
            }
            throw e;
        }
    }

    /** What the asker sent. */
    public Q payload() {
        return payload;
    }

    /**
     * Answers the asker. It never waits.
     *
     * @return true if the asker gets this response; false if the request is answered already or the asker has left
     */
    public boolean reply(R response) {
        Channel.requireValue(response);
        SchedulerHook.beforeStep("reply", this.response);
        boolean delivered = (Boolean) Waitable.locked(this.response, REPLY, response);
        SchedulerHook.afterStep();
        return delivered;
    }

    /**
     * Makes the asker throw {@link ChanClosedException} with this cause. It never waits.
     *
     * @return as for {@link #reply}
     */
    public boolean fail(Throwable cause) {
        return response.fail(cause);
    }

    private static <Q, R> Request<Q, R> addressedTo(SendChan<Request<Q, R>> server, Q payload) {
        var request = new Request<Q, R>(payload);
        // A server that no deadlock detector can see also answers unseen.
        if (Channel.behind(server).mayWakeByItself()) {
            request.response.extras().markFedFromOutside();
        }
        return request;
    }

    private void answerWith(Responder<? super Q, ? extends R> responder) throws InterruptedException {
        try {
            reply(responder.respond(payload));
        } catch (InterruptedException | Error e) {
            fail(e);
            throw e;
        } catch (Exception e) {
            fail(e);
        }
    }

    /** Returns the response, CLOSED for a failure, or NOT_READY. An answer that gets in before we have left counts. */
    private Object awaitAnswer(long timeout) throws InterruptedException {
        try {
            Object answer = response.recvWithin(Take.BARE, timeout);
            if (answer != Status.NOT_READY || response.closeWith(null)) {
                return answer;
            }
        } catch (InterruptedException e) {
            if (response.closeWith(null)) {
                throw e;
            }
            Thread.currentThread().interrupt();
        }
        return response.attempt(Take.BARE, 0);
    }

    private R unwrap(Object answer) {
        if (answer == Status.CLOSED) {
            throw response.recvFailure();
        }
        return response.asValue(answer);
    }

    @Override
    public String toString() {
        return "Request[" + payload + "]";
    }
}
