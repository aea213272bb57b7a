package dev.chan.pipe;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.Chan;
import dev.chan.RecvChan;
import dev.chan.Select;
import dev.chan.Time;
import dev.chan.task.Context;
import dev.chan.task.Go;
import dev.chan.task.WaitGroup;
import dev.chan.test.Simulation;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class ExploredDemandTest {
    @Test
    void aSelectRequestsOnlyWhileItWaits() throws Exception {
        Simulation.explore(200, () -> {
            var computed = new AtomicInteger();
            try (DemandChan<Integer> demand = DemandChan.unbuffered()) {
                RecvChan<Integer> chan = demand.requestOnly().chan();
                assertTrue(Select.choose(Duration.ofSeconds(1), chan).none());
                Go.go(() -> {
                    while (demand.provide(computed::incrementAndGet)) {}
                });
                Simulation.settle();
                assertEquals(0, computed.get());
                assertEquals(1, Select.choose(chan, Chan.never()).value(chan));
                assertEquals(2, demand.request());
                Simulation.settle();
                assertEquals(2, computed.get());
            }
        });
    }

    @Test
    void everyRequestFindsAProviderWhenOneRingStandsForSeveral() throws Exception {
        Simulation.explore(3000, () -> {
            try (DemandChan<Integer> demand = DemandChan.unbuffered()) {
                var sum = new AtomicInteger();
                Instant start = Time.now();
                WaitGroup.run(Context.background(), group -> {
                    for (int i = 0; i < 3; i++) {
                        group.go(() -> assertTrue(demand.provide(() -> {
                            Time.sleep(Duration.ofSeconds(1));
                            return 1;
                        })));
                        group.go(() -> sum.addAndGet(demand.request()));
                    }
                });
                assertEquals(3, sum.get());
                assertEquals(start.plusSeconds(1), Time.now(), "the computations ran side by side");
            }
        });
    }
}
