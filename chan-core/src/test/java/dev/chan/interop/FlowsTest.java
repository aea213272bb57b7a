package dev.chan.interop;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.ChanClosedException;
import dev.chan.RecvChan;
import dev.chan.task.Context;
import dev.chan.task.Go;
import dev.chan.task.TaskFailedException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Flow;
import java.util.concurrent.SubmissionPublisher;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(60)
class FlowsTest {
    private final Context context = Context.background();
    private final IOException broken = new IOException("broken");

    @AfterEach
    void cancel() {
        context.cancel();
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 64, Integer.MAX_VALUE})
    void roundTripKeepsEveryValueInOrder(int prefetch) throws Exception {
        List<Integer> numbers = IntStream.range(0, 1_000).boxed().toList();
        Go.runWithoutLeaks(() -> {
            RecvChan<Integer> copy = Flows.fromPublisher(context, Flows.toPublisher(closedWith(numbers)), prefetch);
            assertEquals(numbers, copy.stream().toList());
        });
    }

    @Test
    void roundTripDeliversTheValuesAndThenTheFailure() throws Exception {
        Chan<Integer> source = Chan.buffered(2);
        source.sendBatch(List.of(1, 2));
        source.fail(broken);
        RecvChan<Integer> copy = Flows.fromPublisher(context, Flows.toPublisher(source), 8);
        assertEquals(List.of(1, 2), List.of(copy.recv(), copy.recv()));
        assertSame(broken, failureOf(copy));
    }

    @Test
    void publisherTakesOnlyWhatIsRequestedAndLeavesTheRestOnCancel() throws Exception {
        Chan<Integer> source = closedWith(List.of(1, 2, 3, 4, 5));
        Recorder recorder = new Recorder();
        Flow.Subscription subscription = recorder.subscribeTo(source);
        subscription.request(2);
        assertEquals(List.of(1, 2), List.of(recorder.values.recv(), recorder.values.recv()));
        subscription.cancel();
        subscription.request(2);
        recorder.goroutine.join();
        assertEquals(List.of(3, 4, 5), source.stream().toList());
        assertTrue(!recorder.values.isClosed() && recorder.values.len() == 0, "no signal follows cancel");
    }

    @Test
    void cancelEndsASubscriptionThatWaitsOnAnIdleChannel() throws Exception {
        Chan<Integer> source = Chan.unbuffered();
        Recorder recorder = new Recorder();
        Flow.Subscription subscription = recorder.subscribeTo(source);
        subscription.request(1);
        while (source.stats().blockedReceivers() == 0) {
            Thread.sleep(1);
        }
        subscription.cancel();
        recorder.goroutine.join();
        assertEquals(0, source.stats().blockedReceivers());
    }

    @Test
    void theEndIsSignalledWithoutDemand() throws Exception {
        Chan<Integer> source = Chan.unbuffered();
        Recorder recorder = new Recorder();
        recorder.subscribeTo(source).request(1);
        source.send(1);
        assertEquals(1, recorder.values.recv());
        while (recorder.goroutine.getState() != Thread.State.WAITING) {
            Thread.sleep(1);
        }
        source.close();
        assertNull(recorder.values.recvOrNull());
    }

    @Test
    void subscribersShareTheValues() throws Exception {
        Chan<Integer> source = closedWith(List.of(1, 2, 3, 4));
        Recorder first = new Recorder();
        Recorder second = new Recorder();
        first.subscribeTo(source).request(2);
        second.subscribeTo(source).request(2);
        List<Integer> all = new ArrayList<>();
        first.values.forEach(all::add);
        second.values.forEach(all::add);
        assertEquals(List.of(1, 2, 3, 4), all.stream().sorted().toList());
    }

    @Test
    void subscriberThatThrowsFailsTheRun() {
        Recorder thrower = new Recorder();
        thrower.values.fail(broken);
        var failure = assertThrows(
                TaskFailedException.class,
                () -> Go.run(() -> {
                    thrower.subscribeTo(closedWith(List.of(1))).request(1);
                    Chan.never().recv();
                }));
        assertSame(broken, failure.getCause().getCause());
    }

    @Test
    void endOfTheRunIsAnErrorToTheSubscriber() throws Exception {
        Recorder recorder = new Recorder();
        Go.run(() -> recorder.subscribeTo(Chan.unbuffered()).request(1));
        assertInstanceOf(InterruptedException.class, failureOf(recorder.values));
    }

    @Test
    void requestsNoMoreThanThePrefetchAheadOfTheReceiver() throws Exception {
        Manual publisher = new Manual();
        RecvChan<Integer> values = Flows.fromPublisher(context, publisher, 4);
        assertEquals(4, publisher.requests.recv());
        List.of(1, 2, 3, 4).forEach(publisher.subscriber::onNext);
        assertEquals(1, values.recv());
        while (values.stats().blockedSenders() == 0) {
            Thread.sleep(1);
        }
        assertEquals(0, publisher.requests.len());
        assertEquals(2, values.recv());
        assertEquals(2, publisher.requests.recv());
    }

    @Test
    void cancellingTheContextCancelsTheSubscriptionAndFailsTheChannel() throws Exception {
        Manual publisher = new Manual();
        RecvChan<Integer> values = Flows.fromPublisher(context, publisher, 4);
        publisher.requests.recv();
        context.cancel(broken);
        assertSame(broken, failureOf(values));
        publisher.awaitCancel();
    }

    @Test
    void subscriptionThatComesAfterCancellationIsCancelled() {
        List<Flow.Subscriber<? super Integer>> waiting = new ArrayList<>();
        RecvChan<Integer> values = Flows.<Integer>fromPublisher(context, (Flow.Publisher<Integer>) waiting::add, 4);
        context.cancel(broken);
        assertSame(broken, failureOf(values));
        Manual late = new Manual();
        late.subscribe(waiting.getFirst());
        assertTrue(late.requests.isClosed());
    }

    @Test
    void publisherThatIgnoresBackpressureIsCutOff() throws Exception {
        Manual publisher = new Manual();
        RecvChan<Integer> values = Flows.fromPublisher(context, publisher, 1);
        publisher.requests.recv();
        List.of(1, 2, 3).forEach(publisher.subscriber::onNext);
        assertEquals(1, values.recv());
        assertTrue(failureOf(values).getMessage().contains("more values than were requested"));
        publisher.awaitCancel();
    }

    @Test
    void readsTheJdksPublisherFromItsFirstValue() {
        RecvChan<String> values;
        try (var publisher = new SubmissionPublisher<String>()) {
            values = Flows.fromPublisher(context, publisher, 2);
            List.of("a", "b", "c").forEach(publisher::submit);
        }
        assertEquals(List.of("a", "b", "c"), values.stream().toList());
    }

    @Test
    void refusesAPrefetchBelowOne() {
        var refusal = assertThrows(IllegalArgumentException.class, () -> Flows.fromPublisher(context, new Manual(), 0));
        assertEquals("prefetch must be at least 1, got 0", refusal.getMessage());
    }

    private static Chan<Integer> closedWith(List<Integer> values) {
        Chan<Integer> channel = Chan.unbounded();
        values.forEach(channel::trySend);
        channel.close();
        return channel;
    }

    private static Throwable failureOf(RecvChan<?> channel) {
        return assertThrows(ChanClosedException.class, channel::recvOrNull).getCause();
    }

    /** A subscriber that requests nothing by itself, and puts its signals in a channel. */
    private static final class Recorder implements Flow.Subscriber<Integer> {
        final Chan<Integer> values = Chan.unbounded();
        private final Chan<Flow.Subscription> subscribed = Chan.buffered(1);
        Thread goroutine;

        Flow.Subscription subscribeTo(RecvChan<Integer> source) throws InterruptedException {
            Flows.toPublisher(source).subscribe(this);
            return subscribed.recv();
        }

        @Override
        public void onSubscribe(Flow.Subscription subscription) {
            goroutine = Thread.currentThread();
            subscribed.trySend(subscription);
        }

        @Override
        public void onNext(Integer value) {
            try {
                values.send(value);
            } catch (InterruptedException e) {
                throw new AssertionError(e);
            }
        }

        @Override
        public void onError(Throwable cause) {
            values.fail(cause);
        }

        @Override
        public void onComplete() {
            values.close();
        }
    }

    /** A publisher that the test drives. Its requests go to a channel, which cancel closes. */
    private static final class Manual implements Flow.Publisher<Integer>, Flow.Subscription {
        final Chan<Long> requests = Chan.unbounded();
        Flow.Subscriber<? super Integer> subscriber;

        /** A cancel waits for a request that is under way, so it may come after the channel has failed. */
        void awaitCancel() throws InterruptedException {
            assertNull(requests.recvOrNull());
        }

        @Override
        public void subscribe(Flow.Subscriber<? super Integer> subscriber) {
            this.subscriber = subscriber;
            subscriber.onSubscribe(this);
        }

        @Override
        public void request(long n) {
            requests.trySend(n);
        }

        @Override
        public void cancel() {
            requests.close();
        }
    }
}
