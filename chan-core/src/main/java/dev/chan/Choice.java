package dev.chan;

import static java.util.Objects.requireNonNull;

import dev.chan.internal.channel.AbstractChannel;
import dev.chan.internal.park.Status;
import dev.chan.internal.select.Selection;
import org.jspecify.annotations.Nullable;

/**
 * What a {@link Select#choose(Arm...) choose} did. The operation has happened already; ask which it was. A channel and
 * its views count as the same channel.
 */
public final class Choice {
    // Written once, before the choice is handed out. It is made beforehand so that a full heap loses no value.
    private @Nullable AbstractChannel<?> channel;
    private Object result = Status.NOT_READY;
    private int index = Selection.NONE;

    private Choice() {}

    /** Runs the arms. A timeout of 0 does not wait. */
    static Choice among(Arm[] arms, boolean prioritized, long timeout, boolean interruptible)
            throws InterruptedException {
        for (Arm arm : arms) {
            requireNonNull(arm, "an arm cannot be null; to switch one off, use Chan.never()");
        }
        var choice = new Choice();
        var selection = new Selection(arms, prioritized);
        int index = selection.run(timeout, interruptible);
        if (index != Selection.NONE) {
            AbstractChannel<?> channel = requireNonNull(selection.channel(index));
            Object result = selection.takeResult();
            if (result == Status.CLOSED) {
                if (selection.isSend(index)) {
                    throw channel.sendFailure();
                }
                channel.throwIfFailed();
            }
            choice.channel = channel;
            choice.result = result;
            choice.index = index;
        }
        return choice;
    }

    /** {@code case v := <-ch:}: whether a value was received from this channel. */
    public boolean received(RecvChan<?> ch) {
        return isOn(ch) && !(result instanceof Status);
    }

    /**
     * The value that was received from this channel.
     *
     * @throws IllegalStateException if the channel gave none
     */
    @SuppressWarnings("unchecked") // It came from this channel of T.
    public <T> T value(RecvChan<T> ch) {
        if (!received(ch)) {
            throw new IllegalStateException(
                    "no value was received from " + ch + ", so ask received first; the choice was: " + this);
        }
        return (T) result;
    }

    /** {@code case ch <- v:}: whether a value was sent on this channel. */
    public boolean sent(SendChan<?> ch) {
        return isOn(ch) && result == Status.SENT;
    }

    /** {@code case _, ok := <-ch:} with {@code !ok}: whether this channel was chosen, being closed and drained. */
    public boolean closed(RecvChan<?> ch) {
        return isOn(ch) && result == Status.CLOSED;
    }

    /** {@code default:}, or the timeout: whether nothing happened. */
    public boolean none() {
        return index == Selection.NONE;
    }

    /** The place of the chosen arm among those given, or -1 if {@linkplain #none none} was chosen. */
    public int index() {
        return index;
    }

    private boolean isOn(Object end) {
        return AbstractChannel.of(end) == channel;
    }

    @Override
    public String toString() {
        if (channel == null) {
            return "none";
        }
        String what =
                result == Status.SENT ? "sent on " : result == Status.CLOSED ? "found the end of " : "received from ";
        return "arm " + index + " " + what + channel;
    }
}
