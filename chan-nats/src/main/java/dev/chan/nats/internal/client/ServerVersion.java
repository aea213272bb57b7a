package dev.chan.nats.internal.client;

import io.nats.client.Connection;
import java.lang.System.Logger.Level;
import java.util.Arrays;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The faults of older servers. */
public final class ServerVersion {
    private static final Pattern NUMBERS = Pattern.compile("v?(\\d{1,6})\\.(\\d{1,6})\\.(\\d{1,6})");

    private ServerVersion() {}

    public static boolean writesStateLate(Connection connection) {
        return isBefore(connection.getServerInfo().getVersion(), 2, 10, 0);
    }

    /**
     * Such a server forgets a stream's consumers before it stops serving the stream. Meanwhile it drops new messages,
     * which {@link Sender} guards against. And one subscription's acknowledgement removes a message that others have
     * yet to read, which no client can prevent.
     */
    public static boolean dropsWhileStopping(Connection connection) {
        return isBefore(connection.getServerInfo().getVersion(), 2, 9, 16);
    }

    /**
     * Such a server leaves out a message's subject and framing when it asks whether it fits in max_bytes. If only those
     * do not fit, it stores the message and evicts the oldest, whatever the discard policy. See {@link Room}.
     */
    public static boolean evictsWhenFull(Connection connection) {
        return isBefore(connection.getServerInfo().getVersion(), 2, 10, 5);
    }

    public static void warnOfEviction(Connection connection, String stream) {
        Client.LOG.log(
                Level.WARNING,
                "nats-server " + Client.printable(connection.getServerInfo().getVersion()) + " can evict messages from "
                        + stream + " at its max_bytes if several programs fill it at once; the first safe version is"
                        + " 2.10.5. Until then this broker's sends to it take turns, and each asks for room first");
    }

    public static void warnIfLossy(Connection connection) {
        if (dropsWhileStopping(connection)) {
            String version = Client.printable(connection.getServerInfo().getVersion());
            Client.LOG.log(
                    Level.WARNING,
                    "nats-server " + version + " can lose messages that it has accepted when it is stopped in an"
                            + " orderly way while topics are in use; the first safe version is 2.9.16. Upgrade it, which"
                            + " also saves each send a round trip, or stop senders and listeners before you stop it");
        }
    }

    public static boolean isBefore(String version, int... other) {
        Matcher parts = NUMBERS.matcher(version);
        if (!parts.lookingAt()) {
            return false;
        }
        int[] own = {
            Integer.parseInt(parts.group(1)), Integer.parseInt(parts.group(2)), Integer.parseInt(parts.group(3))
        };
        return Arrays.compare(own, other) < 0;
    }
}
