package dev.chan;

import static java.util.Objects.requireNonNull;

import dev.chan.internal.select.ChannelCase;
import dev.chan.internal.select.FallbackCase;
import dev.chan.internal.select.Selection;
import dev.chan.internal.time.Nanos;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Go's {@code select}: waits until one of several operations can happen, and does exactly that one. Among those that are
 * ready it picks uniformly at random. Sends and receives mix, and a channel may appear twice.
 *
 * <p>{@link #choose(Arm...) choose} is the statement. Its branches are ordinary code, so they can {@code break},
 * {@code return}, assign locals and throw anything:
 *
 * {@snippet :
 * Choice c = choose(results, jobs.sending(job), ctx.done());
 * if (c.received(results)) total += c.value(results);
 * else if (c.sent(jobs)) job = nextJob();
 * else if (c.closed(results)) return total;
 * else throw new CancellationException(); // ctx is done
 * }
 *
 * <p>{@link #select(Case...) select} is the expression. The chosen case's handler runs on the calling thread, once the
 * channel has been let go:
 *
 * {@snippet :
 * String news = select(
 *         results.onRecv(result -> "got " + result),
 *         jobs.onSend(job, () -> "sent"),
 *         onTimeout(Duration.ofSeconds(1), () -> "nothing"));
 * }
 *
 * <p>With nothing to choose from, either waits until it is interrupted.
 *
 * @param <R> the type of the result
 */
public final class Select<R extends @Nullable Object> {
    // Each a Case<? extends R>. An Object[], since that is what a list gives fastest.
    private final Object[] cases;
    private final @Nullable FallbackCase<? extends R> fallback;
    private final Selection selection;

    private Select(Object[] cases, boolean prioritized) {
        this.cases = cases;
        this.fallback = FallbackCase.<R>among(cases);
        this.selection = new Selection(cases, prioritized);
    }

    /**
     * {@code select { ... }}: does one of the arms, and says which.
     *
     * @throws ChanClosedException if that arm sends on a closed channel, or receives from one that has failed
     */
    public static Choice choose(Arm... arms) throws InterruptedException {
        return Choice.among(arms, false, Nanos.FOREVER, true);
    }

    /** As {@link #choose(Arm...)}, for arms that are known only at run time: Go's {@code reflect.Select}. */
    public static Choice choose(List<? extends Arm> arms) throws InterruptedException {
        return choose(arms.toArray(new Arm[0]));
    }

    /**
     * As {@link #choose(Arm...)} with {@code case <-time.After(timeout):}, which gives {@link Choice#none}. With a
     * timeout of zero or less it does not wait.
     */
    public static Choice choose(Duration timeout, Arm... arms) throws InterruptedException {
        return Choice.among(arms, false, Nanos.of(timeout), true);
    }

    /** As {@link #choose(Duration, Arm...)}, for a list. */
    public static Choice choose(Duration timeout, List<? extends Arm> arms) throws InterruptedException {
        return choose(timeout, arms.toArray(new Arm[0]));
    }

    /**
     * As {@link #choose(Arm...)}, but of the arms that are ready it takes the earliest. A busy arm can starve those after
     * it.
     */
    public static Choice chooseFirst(Arm... arms) throws InterruptedException {
        return Choice.among(arms, true, Nanos.FOREVER, true);
    }

    /**
     * As {@link #choose(Arm...)} with {@code default:}. It gives {@link Choice#none} only if at one instant no arm was
     * ready.
     */
    public static Choice tryChoose(Arm... arms) {
        try {
            return Choice.among(arms, false, 0, false);
        } catch (InterruptedException e) {
            throw new AssertionError("nothing waits", e);
        }
    }

    /** As {@link #tryChoose(Arm...)}, for a list. */
    public static Choice tryChoose(List<? extends Arm> arms) {
        return tryChoose(arms.toArray(new Arm[0]));
    }

    /**
     * {@code select { ... }} as an expression: does one of the cases, and runs its handler.
     *
     * @return what that case's handler returned
     * @throws ChanClosedException if that case met a closed channel and has no handler for it, or a failed one
     */
    @SafeVarargs
    @SuppressWarnings("varargs") // The array is only read.
    public static <R extends @Nullable Object> R select(Case<? extends R>... cases) throws InterruptedException {
        return new Select<R>(cases, false).await();
    }

    /** As {@link #select(Case...)}, for cases that are known only at run time: Go's {@code reflect.Select}. */
    public static <R extends @Nullable Object> R select(List<? extends Case<? extends R>> cases)
            throws InterruptedException {
        return Select.<R>of(cases, false).await();
    }

    /** As {@link #select(Case...)}, but the first ready case wins. A busy case can starve those after it. */
    @SafeVarargs
    @SuppressWarnings("varargs") // The array is only read.
    public static <R extends @Nullable Object> R prioritized(Case<? extends R>... cases) throws InterruptedException {
        return new Select<R>(cases, true).await();
    }

    /** As {@link #prioritized(Case...)}, for a list. */
    public static <R extends @Nullable Object> R prioritized(List<? extends Case<? extends R>> cases)
            throws InterruptedException {
        return Select.<R>of(cases, true).await();
    }

    /** Builds a select once, for one thread's hot loop. It allocates nothing when a case is ready. */
    @SafeVarargs
    @SuppressWarnings("varargs") // The array is only read.
    public static <R extends @Nullable Object> Select<R> prepare(Case<? extends R>... cases) {
        return new Select<R>(cases.clone(), false);
    }

    /** As {@link #prepare(Case...)}, for a list. */
    public static <R extends @Nullable Object> Select<R> prepare(List<? extends Case<? extends R>> cases) {
        return Select.<R>of(cases, false);
    }

    /** Runs this prepared select once more. Only one thread at a time may call it. */
    public R await() throws InterruptedException {
        return run(true);
    }

    @SuppressWarnings("unchecked") // See cases.
    R run(boolean interruptible) throws InterruptedException {
        int chosen = selection.run(fallback == null ? Nanos.FOREVER : fallback.timeout, interruptible);
        if (chosen == Selection.NONE) {
            return requireNonNull(fallback).then.get();
        }
        return ((ChannelCase<? extends R>) cases[chosen]).finish(selection.takeResult());
    }

    static <R extends @Nullable Object> Select<R> of(List<? extends Case<? extends R>> cases, boolean prioritized) {
        return new Select<R>(cases.toArray(), prioritized);
    }

    /**
     * {@code case <-time.After(timeout):}, counted from the start of each select that uses it. Of several, the shortest
     * counts. With a timeout of zero or less the select does not wait, but a ready channel still comes first.
     */
    public static <R extends @Nullable Object> Case<R> onTimeout(Duration timeout, Then<R> then) {
        return new FallbackCase<R>(Nanos.of(timeout), false, requireNonNull(then));
    }

    /**
     * {@code default:}, taken only if at one instant during the select no other case was ready. A select with two
     * enabled ones throws {@link IllegalArgumentException}.
     */
    public static <R extends @Nullable Object> Case<R> otherwise(Then<R> then) {
        return new FallbackCase<R>(0, true, requireNonNull(then));
    }
}
