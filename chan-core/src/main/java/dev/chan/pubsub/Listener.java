package dev.chan.pubsub;

/**
 * Handles the messages of a subscription. A message can arrive more than once, so handling it twice should be harmless.
 *
 * @param <T> the type of the values
 */
@FunctionalInterface
public interface Listener<T> {
    /**
     * Handles one message. Returning acknowledges it; throwing does not.
     *
     * @throws NonRetryableException to make it a dead letter at once
     * @throws InterruptedException when told to stop: as in any goroutine, an interrupt ends the listener, and the
     *     message waits for the next one
     */
    void accept(T value) throws Exception;
}
