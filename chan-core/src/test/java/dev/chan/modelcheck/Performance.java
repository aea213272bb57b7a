package dev.chan.modelcheck;

import dev.chan.ChanClosedException;
import dev.chan.Then;
import java.util.List;

/** One run of a script. */
final class Performance implements Race {
    private final Script script;
    private final History history;
    private final Interruption interruption = new Interruption();
    private final boolean interrupts;

    Performance(Script script) {
        this.script = script;
        history = new History(script, interruption::send);
        interrupts =
                script.threads().stream().flatMap(List::stream).anyMatch(call -> call.form() == Call.Form.INTERRUPT);
        perform(History.BEFORE);
    }

    @Override
    public int threads() {
        return script.threads().size();
    }

    @Override
    public void run(int thread) {
        if (interrupts && thread == 0) {
            interruption.suffer(() -> perform(thread));
        } else {
            perform(thread);
        }
    }

    /** Returns how many calls were interrupted. */
    private int perform(int thread) {
        int interrupted = 0;
        for (Then<Answer> call = history.begin(thread); call != null; call = history.begin(thread)) {
            try {
                history.end(thread, call.get());
            } catch (ChanClosedException closed) {
                history.end(thread, new Answer.SawClosed(closed.getCause() != null));
            } catch (InterruptedException e) {
                history.end(thread, new Answer.Interrupted());
                interrupted++;
            }
        }
        return interrupted;
    }

    @Override
    public void verify() {
        history.verify();
    }
}
