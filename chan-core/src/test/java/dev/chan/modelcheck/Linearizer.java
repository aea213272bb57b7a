package dev.chan.modelcheck;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * Searches for an order of overlapping calls in which the {@link Model} gives the same answers (Wing and Gong's method).
 * Lincheck's own verifier needs one right answer for each call, which batches, selects and blocking calls do not have.
 */
final class Linearizer {
    private Linearizer() {}

    static boolean explains(Model model, List<Event> pending, Predicate<Model> isRightEnd) {
        if (pending.isEmpty()) {
            return isRightEnd.test(model);
        }
        List<Event> next = candidates(pending);
        for (Event event : next) {
            Optional<Model> after = model.after(event.call(), event.answer());
            if (after.isPresent() && explains(after.get(), without(pending, event), isRightEnd)) {
                return true;
            }
            for (Event partner : next) {
                if (canMeet(model, event, partner)
                        && explains(model, without(without(pending, event), partner), isRightEnd)) {
                    return true;
                }
            }
        }
        return false;
    }

    /** The events that may come next. A batch is one step, within which only the waiters that it serves can move. */
    private static List<Event> candidates(List<Event> pending) {
        List<Event> earliest = pending.stream()
                .filter(event -> pending.stream().noneMatch(other -> other.precedes(event)))
                .toList();
        boolean withinBatch = earliest.stream().anyMatch(event -> event.part() > 0);
        return earliest.stream()
                .filter(event -> !withinBatch || event.part() > 0 || event.mayHaveWaited())
                .toList();
    }

    private static boolean canMeet(Model model, Event sender, Event receiver) {
        return sender.answer() instanceof Answer.Moved sent
                && receiver.answer() instanceof Answer.Moved received
                && (sender.mayHaveWaited() || receiver.mayHaveWaited())
                && model.handsOver(sent, received);
    }

    private static List<Event> without(List<Event> events, Event event) {
        List<Event> rest = new ArrayList<>(events);
        rest.remove(event);
        return rest;
    }
}
