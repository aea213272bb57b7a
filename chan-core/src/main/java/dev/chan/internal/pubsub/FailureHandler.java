package dev.chan.internal.pubsub;

import dev.chan.pubsub.NonRetryableException;
import dev.chan.pubsub.RetryPolicy;
import dev.chan.pubsub.TopicStore.Message;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;

/** Decides what becomes of one subscription's failed messages, and logs it. No path drops one. */
final class FailureHandler {

    /** How long a message waits when its dead letter could not be stored. */
    private static final Duration UNSTORED_DELAY = Duration.ofSeconds(5);

    private final String subscription;
    private final RetryPolicy policy;

    /** {@code subscription} is in words, for the log. */
    FailureHandler(String subscription, RetryPolicy policy) {
        this.subscription = subscription;
        this.policy = policy;
    }

    void listenerFailed(Message<?> message, Throwable failure) {
        String error = Text.describe(failure);
        if (Text.causes(failure).stream().anyMatch(NonRetryableException.class::isInstance)) {
            giveUp(message, error);
            return;
        }
        Optional<Duration> delay;
        try {
            delay = Objects.requireNonNull(policy.delayAfter(message.attempt()), "it returned null");
        } catch (RuntimeException broken) {
            giveUp(message, error + "\nThe retry policy failed: " + Text.describe(broken));
            return;
        }
        if (delay.isEmpty()) {
            giveUp(message, error);
            return;
        }
        log(Level.DEBUG, "will retry after attempt " + message.attempt(), error);
        message.retry(delay.get().isNegative() ? Duration.ZERO : delay.get());
    }

    void undecodable(Message<?> message, Throwable failure) {
        giveUp(message, "cannot decode the message: " + Text.describe(failure));
    }

    void feedFailed(Throwable failure) {
        log(Level.ERROR, "has stopped listening", Text.describe(failure));
    }

    private void giveUp(Message<?> message, String error) {
        try {
            message.deadLetter(error);
            log(Level.WARNING, "made a dead letter after attempt " + message.attempt(), error);
        } catch (InterruptedException interrupt) {
            message.retry(Duration.ZERO);
            Thread.currentThread().interrupt();
        } catch (RuntimeException unstored) {
            log(Level.ERROR, "keeps a message whose dead letter it could not store", Text.describe(unstored));
            message.retry(UNSTORED_DELAY);
        }
    }

    private void log(Level level, String event, String error) {
        // Asked for only now, so that a program in which nothing fails never sets up logging.
        System.getLogger("dev.chan.pubsub").log(level, () -> subscription + " " + event + ": " + Text.quote(error));
    }
}
