package dev.chan.examples.dispatcher;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.chan.Chan;
import dev.chan.SendResult;
import dev.chan.Time;
import dev.chan.examples.dispatcher.Dispatcher.Limits;
import dev.chan.examples.dispatcher.Outcome.Fate;
import dev.chan.task.WaitGroup;
import dev.chan.test.Simulation;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Failsafe's waits are virtual only under the agent, so scripts/test-under-agent.sh is what runs this. */
class ExploredDispatcherTest {
    @BeforeAll
    static void needsTheAgent() throws InterruptedException {
        var virtual = new AtomicBoolean();
        Simulation.run(
                () -> virtual.set(System.currentTimeMillis() == Time.now().toEpochMilli()));
        assumeTrue(virtual.get(), "chan-agent is not in this JVM");
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 100, 250, 60_000})
    void eachAcceptedWebhookHasOneTrueOutcomeWheneverTheServiceStops(int drainMillis) throws Exception {
        Simulation.explore(200, () -> {
            List<Long> accepted = new CopyOnWriteArrayList<>();
            List<Long> delivered = new CopyOnWriteArrayList<>();
            Set<Long> triedBefore = ConcurrentHashMap.newKeySet();
            var dispatcher = Dispatcher.start(
                    new Limits(4, 2, 2, 10),
                    hook -> (hook.id() % 2 == 0 || !triedBefore.add(hook.id())) && delivered.add(hook.id()),
                    outcome -> {});
            Chan<Outcome> watched = dispatcher.watch(Chan.unbounded());
            var clients = new WaitGroup();
            clients.go(() -> {
                for (long id = 0; id < 5; id++) {
                    if (dispatcher.accept(new Webhook(id, "c" + id % 2, id == 4, "")) == SendResult.SENT) {
                        accepted.add(id);
                    }
                }
            });
            if (drainMillis > 0) {
                clients.await();
            }
            dispatcher.stop(Duration.ofMillis(drainMillis));
            clients.await();

            List<Outcome> outcomes = watched.stream().toList();
            assertEquals(accepted, idsOf(outcomes));
            assertEquals(
                    delivered.stream().sorted().toList(),
                    idsOf(outcomes.stream()
                            .filter(each -> each.fate() == Fate.DELIVERED)
                            .toList()));
            assertTrue(drainMillis < 60_000 || delivered.size() == accepted.size());
        });
    }

    private static List<Long> idsOf(List<Outcome> outcomes) {
        return outcomes.stream().map(outcome -> outcome.webhook().id()).sorted().toList();
    }
}
