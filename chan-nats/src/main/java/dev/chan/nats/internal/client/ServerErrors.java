package dev.chan.nats.internal.client;

import io.nats.client.Connection;
import org.jspecify.annotations.Nullable;

/**
 * The errors that the server has sent since some moment. It does not answer a request that lacks a permission: it
 * complains to the connection, which keeps only the last complaint.
 */
public final class ServerErrors {
    /** The server will not let this user do it, so there is no use in trying again. */
    public static class Denied extends Exception {
        private static final long serialVersionUID = 1;

        public Denied(String message) {
            super(message);
        }
    }

    private static final String PUBLISH = "Permissions Violation for Publish";
    private static final String SUBSCRIBE = "Permissions Violation for Subscription";

    private final Connection connection;
    private final @Nullable String before;

    public ServerErrors(Connection connection) {
        this.connection = connection;
        before = connection.getLastError();
    }

    /** Empty if there has been none. */
    @SuppressWarnings("ReferenceEquality") // The same words again are a new complaint, in a new string.
    String latest() {
        String last = connection.getLastError();
        return last == null || last == before ? "" : Client.printable(last);
    }

    /** Throws if the latest denies a subject that has the given part. */
    public void checkAllowed(String partOfSubject) throws Denied {
        String latest = latest();
        if (latest.contains(partOfSubject) && (latest.startsWith(PUBLISH) || latest.startsWith(SUBSCRIBE))) {
            throw denied(latest);
        }
    }

    /** Throws if the subscription that was just made has been turned down. */
    void checkSubscribed(String subject) throws Denied {
        checkAllowed(subject);
        if (latest().contains("maximum subscriptions")) {
            throw new Denied(latest() + "; raise max_subscriptions: each listener takes one, and each topic sent to");
        }
    }

    /** Throws if answers cannot arrive. The server says so only once, so an old complaint counts. */
    static void checkInbox(Connection connection) throws Denied {
        String last = connection.getLastError();
        if (last != null
                && last.startsWith(
                        SUBSCRIBE + " to \"" + connection.getOptions().getInboxPrefix())) {
            throw denied(Client.printable(last));
        }
    }

    private static Denied denied(String complaint) {
        return new Denied("the NATS user lacks a permission (" + complaint + ")");
    }
}
