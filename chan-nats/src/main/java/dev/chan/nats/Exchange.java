package dev.chan.nats;

import dev.chan.nats.Complaints.Denied;
import io.nats.client.Connection;
import io.nats.client.Message;
import io.nats.client.impl.Headers;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** One try at a request, which is on its way. */
final class Exchange {
    /** How often a wait looks for reasons why no answer will come. */
    private static final long GLANCE_NANOS = Duration.ofMillis(25).toNanos();

    private final Link link;
    private final String subject;
    private final Complaints complaints;
    private final Deadline deadline;
    private final CompletableFuture<Message> answer;

    Exchange(Link link, String subject, @Nullable Headers headers, byte[] body, Deadline operation) {
        this.link = link;
        this.subject = subject;
        complaints = new Complaints(link.connection);
        deadline = operation.within(link.patience);
        // Otherwise jnats would queue the request, and send it long after we have given up.
        answer = link.isConnected() && !operation.hasPassed()
                ? send(link.connection, subject, headers, body, link.patience)
                : CompletableFuture.failedFuture(new IOException("it was not sent"));
    }

    private static CompletableFuture<Message> send(
            Connection connection, String subject, @Nullable Headers headers, byte[] body, Duration patience) {
        try {
            return connection.requestWithTimeout(subject, headers, body, patience);
        } catch (IllegalStateException | IllegalArgumentException refused) {
            return CompletableFuture.failedFuture(refused);
        }
    }

    /** An {@link IOException} means that another try may do better. */
    Message await() throws IOException, Denied, InterruptedException {
        while (true) {
            try {
                return checked(answer.get(Math.min(deadline.nanosLeft(), GLANCE_NANOS), TimeUnit.NANOSECONDS));
            } catch (TimeoutException notYet) {
                checkStillPossible();
            } catch (CancellationException noResponders) {
                throw silence();
            } catch (ExecutionException failed) {
                if (failed.getCause() instanceof IllegalArgumentException oversize) {
                    throw new Denied(oversize.getMessage() + "; see the server's max_payload and max_control_line");
                }
                throw new IOException("could not ask on " + subject, failed.getCause());
            }
        }
    }

    private Message checked(Message message) throws IOException {
        if (message.isStatusMessage()) {
            throw new IOException(
                    "the answer on " + subject + " was " + message.getStatus().getMessageWithCode());
        }
        return message;
    }

    private void checkStillPossible() throws IOException, Denied {
        complaints.checkAllowed('"' + subject + '"');
        complaints.checkAllowed('"' + link.connection.getOptions().getInboxPrefix());
        if (deadline.hasPassed() || !link.isConnected()) {
            throw silence();
        }
    }

    private IOException silence() {
        return new IOException("no answer on " + subject);
    }
}
