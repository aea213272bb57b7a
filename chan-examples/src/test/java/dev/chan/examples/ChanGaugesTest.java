package dev.chan.examples;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.chan.Chan;
import dev.chan.task.Go;
import dev.chan.test.Simulation;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class ChanGaugesTest {
    private static List<Double> read(SimpleMeterRegistry registry) {
        return List.of("chan.length", "chan.blocked.senders", "chan.blocked.receivers").stream()
                .map(name -> registry.get(name).tag("chan", "jobs").gauge().value())
                .toList();
    }

    @Test
    void theGaugesFollowTheChannel() throws Exception {
        Simulation.run(() -> {
            var registry = new SimpleMeterRegistry();
            Chan<Integer> jobs = Chan.buffered(1);
            ChanGauges.register(registry, "jobs", jobs);
            jobs.send(1);
            Go.go(() -> jobs.send(2));
            Simulation.settle();
            assertEquals(List.of(1.0, 1.0, 0.0), read(registry));
            Go.go(() -> jobs.forEach(job -> {}));
            Simulation.settle();
            assertEquals(List.of(0.0, 0.0, 1.0), read(registry));
            jobs.close();
        });
    }
}
