package dev.chan.interop;

import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import dev.chan.Chan;
import dev.chan.Select;
import dev.chan.internal.interop.ChannelSubscriber;
import dev.chan.task.Context;
import dev.chan.task.Go;
import java.lang.annotation.Annotation;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Flow;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.reactivestreams.Publisher;
import org.reactivestreams.tck.SubscriberWhiteboxVerification.SubscriberPuppet;
import org.reactivestreams.tck.SubscriberWhiteboxVerification.WhiteboxSubscriberProbe;
import org.reactivestreams.tck.TestEnvironment;
import org.reactivestreams.tck.TestEnvironment.ManualSubscriberWithSubscriptionSupport;
import org.reactivestreams.tck.flow.FlowPublisherVerification;
import org.reactivestreams.tck.flow.FlowSubscriberBlackboxVerification;
import org.reactivestreams.tck.flow.FlowSubscriberWhiteboxVerification;
import org.testng.annotations.AfterClass;
import org.testng.annotations.BeforeClass;
import org.testng.annotations.BeforeMethod;

/**
 * Runs the Reactive Streams TCK, which is written for TestNG, as JUnit tests. The kit turns the failure of an optional
 * rule into a skip; here a skip is a failure.
 */
class ReactiveStreamsTckTest {
    // Waited out only when a signal that is due does not come.
    private static final long SIGNAL_MILLIS = 60_000;
    // Always waited out, to see that nothing comes. A slow machine cannot turn this into a failure.
    private static final long SILENCE_MILLIS = 100;
    private static final long POLL_MILLIS = 20;
    // Always waited out, for a cancelled subscription's goroutine to end.
    private static final long RELEASE_MILLIS = 3_000;

    @TestFactory
    List<DynamicTest> channelAsPublisher() {
        return verify(PublisherRules::new);
    }

    @TestFactory
    List<DynamicTest> channelAsSubscriberFromOutside() {
        return verify(BlackboxRules::new);
    }

    @TestFactory
    List<DynamicTest> channelAsSubscriberFromInside() {
        return verify(WhiteboxRules::new);
    }

    /** Starts all rules at once, since they mostly wait. Each gets its own kit, and a context that ends with it. */
    private static List<DynamicTest> verify(Function<Context, Object> kits) {
        List<DynamicTest> tests = new ArrayList<>();
        for (Method rule : annotated(kits.apply(Context.background()), org.testng.annotations.Test.class)) {
            // The first are the kit's placeholders. The others want every subscriber to get every value.
            if (rule.getName().startsWith("untested_") || rule.getName().startsWith("optional_spec111_multicast")) {
                continue;
            }
            FutureTask<Void> check = new FutureTask<>(() -> check(kits, rule), null);
            Thread.ofPlatform().daemon().start(check);
            tests.add(dynamicTest(rule.getName(), () -> {
                try {
                    check.get(3 * SIGNAL_MILLIS, TimeUnit.MILLISECONDS);
                } catch (ExecutionException e) {
                    throw e.getCause();
                }
            }));
        }
        assertFalse(tests.isEmpty());
        return tests;
    }

    private static void check(Function<Context, Object> kits, Method rule) {
        try (Context context = Context.background()) {
            Object kit = kits.apply(context);
            invoke(kit, annotated(kit, BeforeClass.class));
            invoke(kit, annotated(kit, BeforeMethod.class));
            try {
                invoke(kit, List.of(rule));
            } finally {
                invoke(kit, annotated(kit, AfterClass.class));
            }
        }
    }

    private static List<Method> annotated(Object kit, Class<? extends Annotation> annotation) {
        return Arrays.stream(kit.getClass().getMethods())
                .filter(method -> method.isAnnotationPresent(annotation))
                .sorted(Comparator.comparing(Method::getName))
                .toList();
    }

    private static void invoke(Object kit, List<Method> methods) {
        for (Method method : methods) {
            try {
                method.invoke(kit);
            } catch (InvocationTargetException e) {
                throw new AssertionError(method.getName() + ": " + e.getCause(), e.getCause());
            } catch (IllegalAccessException e) {
                throw new LinkageError(e.getMessage(), e);
            }
        }
    }

    private static TestEnvironment environment() {
        return new TestEnvironment(SIGNAL_MILLIS, SILENCE_MILLIS, POLL_MILLIS) {
            @Override
            public <T> ManualSubscriber<T> newManualSubscriber(Publisher<T> publisher, long timeoutMillis)
                    throws InterruptedException {
                ManualSubscriber<T> subscriber = new PatientSubscriber<>(this);
                subscribe(publisher, subscriber, timeoutMillis);
                return subscriber;
            }
        };
    }

    /**
     * The kit's expectError gives up after one poll, whatever its timeout (version 1.0.4 miscounts the time left). This
     * lets the error that answers a bad request arrive first.
     */
    private static final class PatientSubscriber<T> extends ManualSubscriberWithSubscriptionSupport<T> {
        private final CompletableFuture<Throwable> error = new CompletableFuture<>();

        PatientSubscriber(TestEnvironment environment) {
            super(environment);
        }

        @Override
        public void request(long elements) {
            super.request(elements);
            if (elements <= 0) {
                error.orTimeout(SIGNAL_MILLIS, TimeUnit.MILLISECONDS).join();
            }
        }

        @Override
        public void onError(Throwable cause) {
            super.onError(cause);
            error.complete(cause);
        }
    }

    private static final class PublisherRules extends FlowPublisherVerification<Long> {
        private final Context context;

        PublisherRules(Context context) {
            super(environment(), RELEASE_MILLIS);
            this.context = context;
        }

        @Override
        public Flow.Publisher<Long> createFlowPublisher(long elements) {
            Chan<Long> numbers = Chan.unbuffered();
            Go.go(() -> {
                try (numbers) {
                    for (long i = 0; i < elements && context.cause() == null; i++) {
                        Select.select(numbers.onSend(i, () -> true), context.onDone(() -> false));
                    }
                }
            });
            return Flows.toPublisher(numbers);
        }

        @Override
        public Flow.Publisher<Long> createFailedFlowPublisher() {
            Chan<Long> failed = Chan.unbuffered();
            failed.fail(new RuntimeException("the source broke"));
            return Flows.toPublisher(failed);
        }
    }

    private static final class BlackboxRules extends FlowSubscriberBlackboxVerification<Integer> {
        private final Context context;

        BlackboxRules(Context context) {
            super(environment());
            this.context = context;
        }

        @Override
        public Flow.Subscriber<Integer> createFlowSubscriber() {
            return ChannelSubscriber.start(context, 16);
        }

        @Override
        public Integer createElement(int element) {
            return element;
        }
    }

    private static final class WhiteboxRules extends FlowSubscriberWhiteboxVerification<Integer> {
        private final Context context;

        WhiteboxRules(Context context) {
            super(environment());
            this.context = context;
        }

        @Override
        protected Flow.Subscriber<Integer> createFlowSubscriber(WhiteboxSubscriberProbe<Integer> probe) {
            return new Probed(context.withCancel(), probe);
        }

        @Override
        public Integer createElement(int element) {
            return element;
        }
    }

    /** Tells the kit what the real subscriber is given. */
    private static final class Probed implements Flow.Subscriber<Integer>, SubscriberPuppet {
        private final Context context;
        private final WhiteboxSubscriberProbe<Integer> probe;
        private final ChannelSubscriber<Integer> subscriber;

        Probed(Context context, WhiteboxSubscriberProbe<Integer> probe) {
            this.context = context;
            this.probe = probe;
            this.subscriber = ChannelSubscriber.start(context, 16);
        }

        @Override
        public void onSubscribe(Flow.Subscription subscription) {
            subscriber.onSubscribe(subscription);
            probe.registerOnSubscribe(this);
        }

        @Override
        public void onNext(Integer value) {
            subscriber.onNext(value);
            probe.registerOnNext(value);
        }

        @Override
        public void onError(Throwable cause) {
            subscriber.onError(cause);
            probe.registerOnError(cause);
        }

        @Override
        public void onComplete() {
            subscriber.onComplete();
            probe.registerOnComplete();
        }

        @Override
        public void triggerRequest(long elements) {
            // It has asked for its prefetch by itself, which is more than the kit needs.
        }

        @Override
        public void signalCancel() {
            context.cancel();
        }
    }
}
