package dev.chan.examples.dispatcher;

import dev.chan.Chan;
import dev.chan.ChanClosedException;
import dev.chan.RecvChan;
import dev.chan.RecvResult;
import dev.chan.SendResult;
import dev.chan.examples.dispatcher.Outcome.Fate;
import dev.chan.pipe.Pipeline;
import dev.chan.sync.Broadcast;
import dev.chan.task.WaitGroup;
import dev.failsafe.Failsafe;
import dev.failsafe.FailsafeExecutor;
import dev.failsafe.RateLimiter;
import dev.failsafe.RetryPolicy;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.function.Consumer;

/**
 * Delivers webhooks, each customer's in order, and tells what became of every one that it accepted.
 *
 * <p>The urgent lane has its own queue and workers, so a backlog never delays it. Order holds within a lane: an urgent
 * webhook is meant to overtake. The two share the rate limit.
 */
final class Dispatcher {
    /** Makes one attempt. It should not give way to an interrupt, or nobody would know whether the webhook arrived. */
    @FunctionalInterface
    interface Transport {
        /** Whether the customer confirmed it. */
        boolean post(Webhook webhook);
    }

    /** The queue and the workers are those of each lane. */
    record Limits(int queue, int workers, int attempts, int attemptsPerSecond) {}

    private static final Duration FIRST_BACKOFF = Duration.ofMillis(50);
    private static final Duration MAX_BACKOFF = Duration.ofSeconds(5);
    private static final Duration MAX_WAIT_FOR_A_PERMIT = Duration.ofDays(1);

    private final Transport transport;
    private final Consumer<Outcome> undelivered;
    private final FailsafeExecutor<Boolean> policies;
    private final Chan<Webhook> normal;
    private final Chan<Webhook> urgent;
    private final Broadcast<Outcome> outcomes = new Broadcast<>();
    private final Pipeline pipe = new Pipeline();
    private final WaitGroup reporter = new WaitGroup();

    private Dispatcher(Limits limits, Transport transport, Consumer<Outcome> undelivered) {
        this.transport = transport;
        this.undelivered = undelivered;
        normal = Chan.<Webhook>buffered(limits.queue()).named("normal lane");
        urgent = Chan.<Webhook>buffered(limits.queue()).named("urgent lane");
        policies = Failsafe.with(List.of(
                RetryPolicy.<Boolean>builder()
                        .handleResult(false)
                        .abortIf((confirmed, thrown) -> thrown != null)
                        .withMaxAttempts(limits.attempts())
                        .withBackoff(FIRST_BACKOFF, MAX_BACKOFF)
                        .build(),
                RateLimiter.<Boolean>smoothBuilder(limits.attemptsPerSecond(), Duration.ofSeconds(1))
                        .withMaxWaitTime(MAX_WAIT_FOR_A_PERMIT)
                        .build()));
    }

    /** Starts one. Any of its threads may call {@code undelivered}. */
    static Dispatcher start(Limits limits, Transport transport, Consumer<Outcome> undelivered)
            throws InterruptedException {
        var dispatcher = new Dispatcher(limits, transport, undelivered);
        dispatcher.startStages(limits.workers());
        return dispatcher;
    }

    private void startStages(int workers) throws InterruptedException {
        pipe.onDiscard(this::discarded);
        RecvChan<Outcome> results = pipe.merge(List.of(
                pipe.mapByKey(urgent, workers, Webhook::customer, this::deliver),
                pipe.mapByKey(normal, workers, Webhook::customer, this::deliver)));
        reporter.go("reporter", () -> {
            try (normal;
                    urgent) {
                results.forEach(this::report);
            } catch (ChanClosedException cutShort) {
                if (!(cutShort.getCause() instanceof CancellationException)) {
                    throw cutShort;
                }
            }
        });
    }

    /** Never waits: FULL asks the caller to come back later, and CLOSED says that the service is stopping. */
    SendResult accept(Webhook webhook) {
        return (webhook.urgent() ? urgent : normal).trySend(webhook);
    }

    /** Has each outcome from now on sent into the channel, which ends when the service does. */
    Chan<Outcome> watch(Chan<Outcome> into) {
        return outcomes.subscribe(into);
    }

    /**
     * Accepts no more, and goes on delivering for as long as is given. It then lets the attempts under way finish, and
     * reports all that is left as stopped.
     */
    void stop(Duration drain) throws InterruptedException {
        normal.close();
        urgent.close();
        try (outcomes;
                reporter) {
            try (pipe) {
                reporter.await(drain);
            } finally {
                // The lanes are ours, so the pipeline has left in them what it had not taken.
                drainLane(urgent);
                drainLane(normal);
            }
            reporter.await();
        }
    }

    private void drainLane(Chan<Webhook> lane) {
        while (lane.tryRecv() instanceof RecvResult.Value<Webhook>(var webhook)) {
            discarded(webhook);
        }
    }

    private Outcome deliver(Webhook webhook) {
        boolean confirmed = policies.get(() -> transport.post(webhook));
        return new Outcome(webhook, confirmed ? Fate.DELIVERED : Fate.FAILED);
    }

    /** A value is a webhook until its attempts have ended, and an outcome from then on. */
    private void discarded(Object value) {
        report(value instanceof Webhook webhook ? new Outcome(webhook, Fate.STOPPED) : (Outcome) value);
    }

    private void report(Outcome outcome) {
        if (outcome.fate() != Fate.DELIVERED) {
            undelivered.accept(outcome);
        }
        outcomes.send(outcome);
    }
}
