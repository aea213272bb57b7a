package dev.chan.internal.pubsub;

import static dev.chan.Select.prioritized;

import dev.chan.RecvChan;
import dev.chan.pubsub.Subscription;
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
        closeTogether(all);
        return inTime;
    }

    /** Interrupts all before it waits for any, so that their time limits run side by side. */
    static void closeTogether(List<Subscription> subscriptions) {
        subscriptions.forEach(GracefulClose::beginClose);
        subscriptions.forEach(Subscription::close);
    }

    private static void beginClose(Subscription subscription) {
        switch (subscription) {
            case FeedReader<?> reader -> reader.beginClose();
            case DirectSubscription<?> direct -> direct.close();
            case ChanSubscription<?> channel -> beginClose(channel.feeder());
        }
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
