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
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.SequencedSet;
import java.util.Set;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * Finds the message that kills its listener's JVM. The server's count of deliveries cannot: it grows alike for those
 * that were only fetched beside it.
 *
 * <p>So before a message that has come back is handed to a listener, a note on the server counts the call, and when the
 * call ends in any way the note is removed. A note that is found is of calls that never ended. Such a message is a
 * suspect, and a JVM handles one suspect at a time, so that a message which was merely in another listener at the
 * moment of death is cleared on its next turn. A first delivery costs nothing here.
 *
 * <p>An orderly stop is no death. When the broker closes or the JVM shuts down, the notes of the calls that are under way
 * are removed, unless it is that call which has asked the JVM to exit.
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

    // Guarded by this, under which nothing waits. The hook is there only from the first note until the broker closes.
    private final Set<Watch> noted = new HashSet<>();
    private @Nullable Thread shutdownHook;
    private boolean stopping;

    public CrashGuard(Client client) {
        this.client = client;
    }

    /** One call under watch. */
    final class Watch {
        private final Consumer consumer;
        private final String subject;
        private final Thread caller = Thread.currentThread();
        private int deaths;
        private boolean hasTurn;

        // Held to write or remove the note, so that a stop never overtakes the write.
        private final ReentrantLock noting = new ReentrantLock();

        // Set before the write, which the server may carry out although its answer is never read.
        private boolean mayHaveNote;

        private Watch(Consumer consumer, Message message) {
            this.consumer = consumer;
            subject = Format.callNote(consumer, message);
        }

        boolean isFatal() {
            return deaths >= FATAL_CALLS;
        }

        /** The call has ended, and the JVM is alive. */
        void end() {
            try {
                removeNote(client.newDeadline());
            } finally {
                if (hasTurn) {
                    hasTurn = false;
                    SUSPECTS_TURN.release();
                }
            }
        }

        private void writeNote(String action) throws InterruptedException {
            noting.lock();
            try {
                mayHaveNote = add(this);
                if (mayHaveNote) {
                    String count = Integer.toString(deaths + 1);
                    client.call(action, Deadline.after(client.requestTimeout), api -> Notes.write(api, subject, count));
                }
            } finally {
                noting.unlock();
            }
        }

        private void removeNote(Deadline deadline) {
            boolean interrupted = Thread.interrupted();
            noting.lock();
            try {
                if (mayHaveNote) {
                    mayHaveNote = false;
                    var unusedRemoved = client.tryOnce(deadline, api -> Notes.delete(api, subject));
                }
            } catch (InterruptedException interrupt) {
                interrupted = true;
            } finally {
                remove(this);
                noting.unlock();
                if (interrupted) {
                    Thread.currentThread().interrupt();
                }
            }
        }

        private boolean isExitingTheJvm() {
            return Arrays.stream(caller.getStackTrace())
                    .anyMatch(frame -> frame.getClassName().equals("java.lang.Runtime")
                            && frame.getMethodName().equals("exit"));
        }
    }

    /** On the thread that is to make the call. */
    Watch newWatch(Consumer consumer, Message message) {
        return new Watch(consumer, message);
    }

    /** Returns false if the broker or the JVM is stopping, so that the call is not to be counted. */
    private synchronized boolean add(Watch watch) {
        if (shutdownHook == null && !stopping) {
            shutdownHook = Thread.ofPlatform()
                    .name("chan-nats-shutdown")
                    .inheritInheritableThreadLocals(false)
                    .unstarted(this::stop);
            try {
                Runtime.getRuntime().addShutdownHook(shutdownHook);
            } catch (IllegalStateException shuttingDown) {
                stopping = true;
            }
        }
        return !stopping && noted.add(watch);
    }

    private synchronized void remove(Watch watch) {
        noted.remove(watch);
    }

    private void stop() {
        List<Watch> underWay;
        synchronized (this) {
            stopping = true;
            underWay = List.copyOf(noted);
        }
        Deadline deadline = Deadline.after(client.requestTimeout);
        underWay.stream().filter(watch -> !watch.isExitingTheJvm()).forEach(watch -> watch.removeNote(deadline));
    }

    /** For the calls that outlast their broker, by ignoring its interrupt. */
    public void close() {
        stop();
        synchronized (this) {
            try {
                if (shutdownHook != null) {
                    Runtime.getRuntime().removeShutdownHook(shutdownHook);
                }
            } catch (IllegalStateException shuttingDown) {
                // The hook is running, and finds nothing left to do.
            }
        }
    }

    /** For a message that has been delivered before. The watch must be ended, whatever this throws. */
    void begin(Watch watch) throws InterruptedException {
        if (hasOutlived(watch.subject) || !off.hasPassed()) {
            return;
        }
        String action = "count the calls of " + watch.consumer;
        try {
            String count =
                    client.call(action, Deadline.after(client.requestTimeout), api -> Notes.read(api, watch.subject));
            watch.deaths = count.matches("[0-9]{1,9}") ? Integer.parseInt(count) : 0;
            if (watch.isFatal()) {
                return;
            }
            watch.hasTurn = watch.deaths > 0 && SUSPECTS_TURN.tryAcquire(LONGEST_TURN.toNanos(), TimeUnit.NANOSECONDS);
            watch.writeNote(action);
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
