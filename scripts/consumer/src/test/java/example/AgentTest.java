package example;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.chan.task.WaitGroup;
import dev.chan.test.Simulation;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class AgentTest {
    /** Without the agent no schedule switches between the two calls, so this fails. */
    @Test
    void findsALostUpdate() {
        assertThrows(AssertionError.class, () -> Simulation.explore(200, () -> {
            var count = new AtomicInteger();
            var group = new WaitGroup();
            group.go(() -> count.set(count.get() + 1));
            group.go(() -> count.set(count.get() + 1));
            group.await();
            assertEquals(2, count.get());
        }));
    }
}
