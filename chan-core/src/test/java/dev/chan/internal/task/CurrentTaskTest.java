package dev.chan.internal.task;

import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;

import dev.chan.task.Go;
import dev.chan.task.WaitGroup;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(120)
class CurrentTaskTest {
    @Test
    void goroutineKnowsItselfAndAThreadThatWasMadeMeanwhileIsNone() throws Exception {
        var identity = new FutureTask<>(Goroutine::current);
        List<Thread> made = new ArrayList<>();
        var makesAThread = new InheritableThreadLocal<Boolean>() {
            private boolean once;

            @Override
            protected Boolean childValue(Boolean value) {
                if (!once) {
                    once = true;
                    made.add(Thread.ofPlatform().unstarted(identity));
                }
                return value;
            }
        };
        Go.run(() -> {
            makesAThread.set(true);
            try (var group = new WaitGroup()) {
                group.go(() -> {
                    assertSame(Thread.currentThread(), Goroutine.current().thread());
                    made.getFirst().start();
                    assertNull(identity.get());
                });
                group.await();
            }
        });
    }
}
