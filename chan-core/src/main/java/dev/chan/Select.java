package dev.chan;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Go's {@code select}: waits until one of several operations can happen, does exactly that one, and runs its handler.
 *
 * {@snippet :
 * String news = select(
 *         results.onRecv(result -> "got " + result),
 *         jobs.onSend(job, () -> "sent"),
 *         onTimeout(Duration.ofSeconds(1), () -> "nothing"));
 * }
 *
 * <p>Sends and receives mix, and a channel may appear twice. The handler runs on the calling thread once the channel has
 * been let go. With no enabled case a select waits until it is interrupted. For handlers with no result see {@link On},
 * and for a list of like channels see {@link AnyOf}.
 *
 * @param <R> the type of the result
 */
public final class Select<R extends @Nullable Object> {
    private final Selection<R> selection;

    private Select(Selection<R> selection) {
        this.selection = selection;
    }

    /**
     * {@code select { ... }}: among the cases that are ready, picks one uniformly at random.
     *
     * @return what that case's handler returned
     * @throws ChanClosedException if that case met a closed channel and has no handler for it, or a failed one
     */
    @SafeVarargs
    @SuppressWarnings("varargs") // The array is only read.
    public static <R extends @Nullable Object> R select(Case<? extends R>... cases) throws InterruptedException {
        return new Selection<R>(cases, false).run();
    }

    /** As {@link #select(Case...)}, for cases that are known only at run time: Go's {@code reflect.Select}. */
    public static <R extends @Nullable Object> R select(List<? extends Case<? extends R>> cases)
            throws InterruptedException {
        return Selection.<R>of(cases, false).run();
    }

    /** As {@link #select(Case...)}, but the first ready case wins. A busy case can starve those after it. */
    @SafeVarargs
    @SuppressWarnings("varargs") // The array is only read.
    public static <R extends @Nullable Object> R prioritized(Case<? extends R>... cases) throws InterruptedException {
        return new Selection<R>(cases, true).run();
    }

    /** As {@link #prioritized(Case...)}, for a list. */
    public static <R extends @Nullable Object> R prioritized(List<? extends Case<? extends R>> cases)
            throws InterruptedException {
        return Selection.<R>of(cases, true).run();
    }

    /** Builds a select once, for one thread's hot loop. It allocates nothing when a case is ready. */
    @SafeVarargs
    @SuppressWarnings("varargs") // The array is only read.
    public static <R extends @Nullable Object> Select<R> prepare(Case<? extends R>... cases) {
        return new Select<>(new Selection<R>(cases, false));
    }

    /** As {@link #prepare(Case...)}, for a list. */
    public static <R extends @Nullable Object> Select<R> prepare(List<? extends Case<? extends R>> cases) {
        return new Select<>(Selection.<R>of(cases, false));
    }

    /** Runs this prepared select once more. Only one thread at a time may call it. */
    public R await() throws InterruptedException {
        return selection.run();
    }

    /**
     * {@code case <-time.After(timeout):}, counted from the start of each select that uses it. Of several, the shortest
     * counts. With a timeout of zero or less the select does not wait, but a ready channel still comes first.
     */
    public static <R extends @Nullable Object> Case<R> onTimeout(Duration timeout, Then<R> then) {
        return new Fallback<R>(Nanos.of(timeout), false, requireNonNull(then));
    }

    /**
     * {@code default:}, taken only if at one instant during the select no other case was ready. A select with two
     * enabled ones throws {@link IllegalArgumentException}.
     */
    public static <R extends @Nullable Object> Case<R> otherwise(Then<R> then) {
        return new Fallback<R>(0, true, requireNonNull(then));
    }
}
