package dev.chan;

import static java.util.Objects.requireNonNull;

import dev.chan.internal.channel.AbstractChannel;
import dev.chan.internal.channel.ReplyChannel;
import dev.chan.internal.park.Deadlines;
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

    private final Q payload;
    private final ReplyChannel<R> response;

    private Request(SendChan<?> server, Q payload) {
        this.response = new ReplyChannel<>(AbstractChannel.of(server));
        this.payload = requireNonNull(payload, "a request's payload cannot be null");
    }

    /**
     * Sends a request and waits for its response. If this is interrupted, the server may have the request already; its
     * {@link #reply} then returns false.
     *
     * @throws ChanClosedException if the server's channel is closed, or with the cause that the request was failed with
     */
    public static <Q, R> R ask(SendChan<Request<Q, R>> server, Q payload) throws InterruptedException {
        var request = new Request<Q, R>(server, payload);
        server.send(request);
        return requireNonNull(request.response.await(Nanos.FOREVER));
    }

    /**
     * As {@link #ask(SendChan, Object)}, with one time limit for sending and waiting together.
     *
     * @throws TimeoutException if the time ran out first
     */
    public static <Q, R> R ask(SendChan<Request<Q, R>> server, Q payload, Duration timeout)
            throws InterruptedException, TimeoutException {
        var request = new Request<Q, R>(server, payload);
        long deadline = Deadlines.after(Nanos.of(timeout));
        switch (server.trySend(request, timeout)) {
            case SENT -> {}
            case FULL -> throw new TimeoutException("the server did not take the request within " + timeout);
            case CLOSED -> throw AbstractChannel.of(server).sendFailure();
        }
        R answer = request.response.await(Deadlines.remaining(deadline));
        if (answer == null) {
            throw new TimeoutException("the server did not answer within " + timeout);
        }
        return answer;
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
        return this.response.reply(response);
    }

    /**
     * Makes the asker throw {@link ChanClosedException} with this cause. It never waits.
     *
     * @return as for {@link #reply}
     */
    public boolean fail(Throwable cause) {
        return response.fail(cause);
    }

    /**
     * Whether the asker has left without an answer, after a timeout or an interrupt. A server can then skip the work, since
     * {@link #reply} would return false.
     */
    public boolean isAbandoned() {
        return response.isAbandoned();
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

    @Override
    public String toString() {
        return "Request[" + payload + "]";
    }
}
