package dev.chan.internal.time;

import static org.junit.jupiter.api.Assertions.assertSame;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class AlarmQueueTest {
    private static final class Silent extends Alarm {
        Silent(long deadline) {
            super(deadline);
        }

        @Override
        public void fire() {}
    }

    @Test
    void theEarliestComesFirstWhateverIsRemoved() {
        var random = new SplittableRandom(1);
        var alarms = new AlarmQueue();
        List<Alarm> model = new ArrayList<>();
        for (int step = 0; step < 20_000; step++) {
            if (model.isEmpty() || random.nextInt(100) < (step / 2_000 % 2 == 0 ? 65 : 35)) {
                model.add(new Silent(random.nextInt(50)));
                alarms.add(model.getLast());
            } else {
                Alarm gone = model.remove(random.nextInt(model.size()));
                alarms.remove(gone);
                alarms.remove(gone);
            }
            // Of equals, min gives the one that was added first.
            assertSame(
                    model.isEmpty() ? null : Collections.min(model, Comparator.comparingLong(Alarm::deadline)),
                    alarms.first());
        }
    }
}
