package dev.chan.pipe;

import dev.chan.Arm;
import dev.chan.Case;
import dev.chan.Chan;
import dev.chan.ChanClosedException;
import dev.chan.RecvChan;
import dev.chan.Select;
import java.util.ArrayList;
import java.util.List;

/** The bodies of the stages with several inputs or outputs. */
final class Fans {
    private Fans() {}

    /** Its select is prepared anew only when an input ends. */
    static <T> void merge(Stage<T> stage, List<RecvChan<? extends T>> inputs) throws InterruptedException {
        List<RecvChan<? extends T>> open = new ArrayList<>(inputs);
        while (!open.isEmpty()) {
            List<Case<Boolean>> cases = new ArrayList<>();
            for (RecvChan<? extends T> in : open) {
                cases.add(in.onRecv(
                        value -> {
                            stage.send(value);
                            return true;
                        },
                        () -> {
                            open.remove(in);
                            return false;
                        }));
            }
            Select<Boolean> forward = Select.prepare(cases);
            try {
                while (forward.await()) {}
            } catch (ChanClosedException failed) {
                stage.inputEnded(failed.getCause());
                return;
            }
        }
    }

    /** Offers each value to all the copies at once, so that they can be read in any order. */
    static <T> void broadcast(Stage<T> stage, RecvChan<T> in) throws InterruptedException {
        List<Chan<T>> waiting = new ArrayList<>();
        List<Arm> sends = new ArrayList<>();
        for (T value = stage.next(in); value != null; value = stage.next(in)) {
            for (Chan<T> copy : stage.outs()) {
                if (!copy.isClosed()) {
                    waiting.add(copy);
                    sends.add(copy.sending(value));
                }
            }
            while (!sends.isEmpty()) {
                int served = 0;
                try {
                    served = Select.choose(sends).index();
                } catch (ChanClosedException dropped) {
                    while (!waiting.get(served).isClosed()) {
                        served++;
                    }
                }
                waiting.remove(served);
                sends.remove(served);
            }
        }
    }
}
