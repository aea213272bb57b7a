package dev.chan.nats.internal.client;

import dev.chan.nats.internal.client.ServerErrors.Denied;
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
public final class PendingRequest {
    /** How often a wait looks for reasons why no answer will come. */
    private static final long GLANCE_NANOS = Duration.ofMillis(25).toNanos();

    private final Client client;
    private final String subject;
    private final ServerErrors serverErrors;
    private final Deadline deadline;
    private final CompletableFuture<Message> answer;

    public PendingRequest(Client client, String subject, @Nullable Headers headers, byte[] body, Deadline operation) {
        this.client = client;
        this.subject = subject;
        serverErrors = new ServerErrors(client.connection);
        deadline = operation.within(client.requestTimeout);
        // Otherwise jnats would queue the request, and send it long after we have given up.
        answer = client.isConnected() && !operation.hasPassed()
                ? send(client.connection, subject, headers, body, client.requestTimeout)
                : CompletableFuture.failedFuture(new IOException("it was not sent"));
    }

    private static CompletableFuture<Message> send(
            Connection connection, String subject, @Nullable Headers headers, byte[] body, Duration requestTimeout) {
        try {
            return connection.requestWithTimeout(subject, headers, body, requestTimeout);
        } catch (IllegalStateException | IllegalArgumentException refused) {
            return CompletableFuture.failedFuture(refused);
        }
    }

    /** An {@link IOException} means that another try may do better. */
    public Message await() throws IOException, Denied, InterruptedException {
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
        serverErrors.checkAllowed('"' + subject + '"');
        serverErrors.checkAllowed('"' + client.connection.getOptions().getInboxPrefix());
        if (deadline.hasPassed() || !client.isConnected()) {
            throw silence();
        }
    }

    private IOException silence() {
        return new IOException("no answer on " + subject);
    }
}
