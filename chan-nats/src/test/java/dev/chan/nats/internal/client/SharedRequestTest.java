package dev.chan.nats.internal.client;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.chan.Chan;
import dev.chan.pubsub.contract.BrokerFixture;
import dev.chan.task.Go;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class SharedRequestTest {
    private final SharedRequest<Integer> shared = new SharedRequest<>();
    private final AtomicInteger asked = new AtomicInteger();
    private final Deadline ample = Deadline.after(Duration.ofDays(1));

    @Test
    void thoseWhoCameDuringARequestShareTheNextOne() throws Exception {
        Chan<Void> gate = Chan.unbuffered();
        Chan<Integer> answers = Chan.unbounded();
        List<Thread> askers = new ArrayList<>();
        for (int i = 0; i < 100; i++) {
            Thread asker = Go.go(() -> answers.send(shared.get(ample, () -> {
                        int number = asked.incrementAndGet();
                        gate.recvOrNull();
                        return number;
                    })
                    .orElseThrow()));
            askers.add(asker);
            Thread.State parked = i == 0 ? Thread.State.WAITING : Thread.State.TIMED_WAITING;
            BrokerFixture.await(() -> asked.get() == 1 && asker.getState() == parked);
        }
        gate.close();
        for (Thread asker : askers) {
            asker.join();
        }
        answers.close();

        List<Integer> got = new ArrayList<>();
        answers.forEach(got::add);
        assertEquals(List.of(1, 99), List.of(Collections.frequency(got, 1), Collections.frequency(got, 2)));
        assertEquals(Optional.of(3), shared.get(ample, asked::incrementAndGet));
    }
}
