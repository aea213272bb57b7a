package dev.chan.internal.pubsub;

import static dev.chan.Select.prioritized;

import dev.chan.pubsub.Subscription;
import dev.chan.RecvChan;
import dev.chan.task.Context;
import java.time.Duration;
import java.util.Collection;
import java.util.List;

/** Closes subscriptions in three steps, each for all of them: start no more calls, wait, and close. */
public final class GracefulClose {
    private GracefulClose() {}

    static void check(Duration grace) {
        if (grace.isNegative()) {
            throw new IllegalArgumentException("the grace period must not be negative, got " + grace);
        }
    }

    public static boolean closeAll(Collection<? extends Subscription> subscriptions, Duration grace) {
        check(grace);
        List<Subscription> all = List.copyOf(subscriptions);
        List<RecvChan<Void>> finished = all.stream().map(GracefulClose::stop).toList();
        try (Context limit = Context.background().withTimeout(grace)) {
            for (RecvChan<Void> one : finished) {
                prioritized(one.onRecv(none -> true, () -> true), limit.onDone(() -> false));
            }
        } catch (InterruptedException interrupt) {
            Thread.currentThread().interrupt();
        }
        boolean inTime = finished.stream().allMatch(RecvChan::isClosed);
        all.forEach(Subscription::close);
        return inTime;
    }

    /** Returns a channel that closes when the subscription's calls have ended. */
    private static RecvChan<Void> stop(Subscription subscription) {
        return switch (subscription) {
            case FeedReader<?> reader -> reader.startNoMoreCalls();
            case DirectSubscription<?> direct -> direct.startNoMoreCalls();
            case ChanSubscription<?> channel -> stop(channel.feeder());
        };
    }
}
