package dev.chan.nats.internal.consume;

import dev.chan.nats.internal.admin.Notes;
import dev.chan.nats.internal.client.Client;
import dev.chan.nats.internal.client.Consumer;
import dev.chan.nats.internal.client.Deadline;
import dev.chan.nats.internal.client.Format;
import dev.chan.pubsub.BrokerException;
import io.nats.client.Message;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.SequencedSet;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/**
 * Finds the message that kills its listener's JVM. The server's count of deliveries cannot: it grows alike for those
 * that were only fetched beside it.
 *
 * <p>So before a message that has come back is handed to a listener, a note on the server counts the call, and when the
 * call ends in any way the note is removed. A note that is found is of calls that never ended. Such a message is a
 * suspect, and a JVM handles one suspect at a time, so that a message which was merely in another listener at the
 * moment of death is cleared on its next turn. A first delivery costs nothing here.
 */
public final class CrashGuard {
    /** A message with this many calls that never ended is given up. */
    public static final int FATAL_CALLS = 3;

    /** A suspect may be with a reader that waits for more before it answers, so the turn is not awaited for ever. */
    private static final Duration LONGEST_TURN = Duration.ofSeconds(30);

    private static final Duration OFF_AFTER_FAILURE = Duration.ofSeconds(30);

    // Static, because what dies is the JVM, with every broker in it.
    private static final Semaphore SUSPECTS_TURN = new Semaphore(1, true);

    private final Client client;

    // The notes' subjects of the messages that this JVM has outlived, so that a plain retry needs no note.
    // Guarded by itself, under which nothing waits.
    private final SequencedSet<String> outlived = new LinkedHashSet<>();
    private volatile Deadline off = Deadline.after(Duration.ZERO);

    public CrashGuard(Client client) {
        this.client = client;
    }

    /** One call under watch. */
    final class Watch {
        private int deaths;
        private long note;
        private boolean hasTurn;

        boolean isFatal() {
            return deaths >= FATAL_CALLS;
        }

        /** The call has ended, and the JVM is alive. */
        void end() {
            try {
                if (note != 0) {
                    var unusedRemoved = client.tryOnce(client.newDeadline(), api -> api.deleteMessage(Format.NOTES, note));
                }
            } catch (InterruptedException interrupt) {
                Thread.currentThread().interrupt();
            } finally {
                note = 0;
                if (hasTurn) {
                    hasTurn = false;
                    SUSPECTS_TURN.release();
                }
            }
        }
    }

    Watch newWatch() {
        return new Watch();
    }

    /** For a message that has been delivered before. The watch must be ended, whatever this throws. */
    void begin(Watch watch, Consumer consumer, Message message) throws InterruptedException {
        String subject = Format.callNote(consumer, message);
        if (hasOutlived(subject) || !off.hasPassed()) {
            return;
        }
        String action = "count the calls of " + consumer;
        try {
            String noted = client.call(action, Deadline.after(client.requestTimeout), api -> Notes.read(api, subject));
            watch.deaths = noted.matches("[0-9]{1,9}") ? Integer.parseInt(noted) : 0;
            if (watch.isFatal()) {
                return;
            }
            watch.hasTurn = watch.deaths > 0 && SUSPECTS_TURN.tryAcquire(LONGEST_TURN.toNanos(), TimeUnit.NANOSECONDS);
            String count = Integer.toString(watch.deaths + 1);
            watch.note = client.call(action, Deadline.after(client.requestTimeout), api -> Notes.write(api, subject, count));
        } catch (BrokerException failure) {
            client.checkOpen();
            off = Deadline.after(OFF_AFTER_FAILURE);
            Client.LOG.log(
                    Level.WARNING,
                    "for now a message that kills this JVM cannot become a dead letter: " + failure.getMessage());
        }
    }

    /** The message goes back to the server from a JVM that is alive. */
    void noteOutlived(Consumer consumer, Message message) {
        String subject = Format.callNote(consumer, message);
        synchronized (outlived) {
            outlived.addLast(subject);
            if (outlived.size() > Format.MAX_UNACKNOWLEDGED) {
                outlived.removeFirst();
            }
        }
    }

    private boolean hasOutlived(String subject) {
        synchronized (outlived) {
            return outlived.contains(subject);
        }
    }
}
