package dev.chan.interop;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.chan.Chan;
import dev.chan.ChanClosedException;
import dev.chan.RecvChan;
import dev.chan.task.Context;
import dev.chan.testing.Await;
import io.reactivex.rxjava3.core.BackpressureStrategy;
import io.reactivex.rxjava3.core.Flowable;
import io.reactivex.rxjava3.processors.PublishProcessor;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Flow;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.reactivestreams.FlowAdapters;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.FluxSink;
import reactor.core.publisher.Sinks;

/** The bridge against the real Reactor and RxJava. */
@Timeout(60)
class ReactiveLibrariesTest {
    private static final int ROUNDS = 200;

    private final Context context = Context.background();

    @AfterEach
    void cancel() {
        context.cancel();
    }

    private RecvChan<Integer> read(Publisher<Integer> publisher, int prefetch) {
        return Flows.fromPublisher(context, FlowAdapters.toFlowPublisher(publisher), prefetch);
    }

    private static List<Integer> range(int from, int to) {
        return IntStream.range(from, to).boxed().toList();
    }

    private void assertLosesNothing(Publisher<Integer> hot, int first, IntConsumer emit, Runnable complete) {
        RecvChan<Integer> values = read(hot, 64);
        IntStream.range(0, 10).forEach(emit);
        complete.run();
        assertEquals(range(first, 10), values.stream().toList());
    }

    @Test
    void reactorsHotSinkLosesNothingThatItEmitsAfterTheReturn() {
        for (int round = 0; round < ROUNDS; round++) {
            Sinks.Many<Integer> sink = Sinks.many().multicast().directBestEffort();
            assertLosesNothing(sink.asFlux(), 0, sink::tryEmitNext, sink::tryEmitComplete);
        }
    }

    @Test
    void norDoesOneThatFirstReplaysAValue() {
        for (int round = 0; round < ROUNDS; round++) {
            Sinks.Many<Integer> sink = Sinks.many().multicast().directBestEffort();
            assertLosesNothing(sink.asFlux().startWith(-1), -1, sink::tryEmitNext, sink::tryEmitComplete);
        }
    }

    @Test
    void rxJavasHotProcessorLosesNothingThatItEmitsAfterTheReturn() {
        for (int round = 0; round < ROUNDS; round++) {
            PublishProcessor<Integer> processor = PublishProcessor.create();
            assertLosesNothing(processor.onBackpressureDrop(), 0, processor::onNext, processor::onComplete);
            PublishProcessor<Integer> strict = PublishProcessor.create();
            assertLosesNothing(strict, 0, strict::onNext, strict::onComplete);
        }
    }

    @Test
    void reactorMayWaitForDemandInsideSubscribe() {
        Flux<Integer> cursor = Flux.create(
                sink -> {
                    for (int row = 0; row < 100; row++) {
                        Await.until("there is demand", () -> sink.requestedFromDownstream() > 0);
                        sink.next(row);
                    }
                    sink.complete();
                },
                FluxSink.OverflowStrategy.ERROR);
        assertEquals(range(0, 100), read(cursor, 4).stream().toList());
    }

    @Test
    void rxJavaMayWaitForDemandInsideSubscribe() {
        Flowable<Integer> cursor = Flowable.create(
                emitter -> {
                    for (int row = 0; row < 100; row++) {
                        Await.until("there is demand", () -> emitter.requested() > 0);
                        emitter.onNext(row);
                    }
                    emitter.onComplete();
                },
                BackpressureStrategy.ERROR);
        assertEquals(range(0, 100), read(cursor, 4).stream().toList());
    }

    @Test
    void whatIsEmittedInsideSubscribeWithoutABufferIsKept() {
        Flux<Integer> burst = Flux.create(
                sink -> {
                    range(0, 10).forEach(sink::next);
                    sink.complete();
                },
                FluxSink.OverflowStrategy.DROP);
        assertEquals(range(0, 10), read(burst, 64).stream().toList());
    }

    @Test
    void aPublisherMayWaitInsideSubscribeForTheCallerAndIsInterruptedByCancelling() throws Exception {
        Chan<Integer> rows = Chan.buffered(1);
        Chan<Void> interrupted = Chan.unbuffered();
        Flux<Integer> cursor = Flux.create(sink -> {
            try {
                while (true) {
                    sink.next(rows.recv());
                }
            } catch (InterruptedException e) {
                interrupted.close();
            }
        });
        RecvChan<Integer> values = read(cursor, 8);
        rows.send(7);
        assertEquals(7, values.recv());
        var cause = new IOException();
        context.cancel(cause);
        assertSame(cause, assertThrows(ChanClosedException.class, values::recv).getCause());
        assertNull(interrupted.recvOrNull());
    }

    @Test
    void bothReadAChannel() {
        Chan<Integer> source = Chan.unbounded();
        range(0, 1000).forEach(source::trySend);
        source.close();
        Flow.Publisher<Integer> publisher = Flows.toPublisher(source);
        assertEquals(
                range(0, 500),
                Flux.from(FlowAdapters.toPublisher(publisher))
                        .take(500)
                        .collectList()
                        .block());
        assertEquals(
                range(500, 1000),
                Flowable.fromPublisher(FlowAdapters.toPublisher(publisher))
                        .toList()
                        .blockingGet());
    }
}
