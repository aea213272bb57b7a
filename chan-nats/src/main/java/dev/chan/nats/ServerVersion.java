package dev.chan.nats;

import io.nats.client.Connection;
import java.lang.System.Logger.Level;
import java.util.Arrays;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The faults of older servers. */
final class ServerVersion {
    private static final Pattern NUMBERS = Pattern.compile("v?(\\d{1,6})\\.(\\d{1,6})\\.(\\d{1,6})");

    private ServerVersion() {}

    static boolean writesStateLate(Connection connection) {
        return isBefore(connection.getServerInfo().getVersion(), 2, 10, 0);
    }

    /**
     * Such a server forgets a stream's consumers before it stops serving the stream. Meanwhile it drops new messages,
     * which {@link Sender} guards against. And one subscription's acknowledgement removes a message that others have
     * yet to read, which no client can prevent.
     */
    static boolean dropsWhileStopping(Connection connection) {
        return isBefore(connection.getServerInfo().getVersion(), 2, 9, 16);
    }

    /**
     * Such a server leaves out a message's subject and framing when it asks whether it fits in max_bytes. If only those
     * do not fit, it stores the message and evicts the oldest, whatever the discard policy. See {@link Room}.
     */
    static boolean evictsWhenFull(Connection connection) {
        return isBefore(connection.getServerInfo().getVersion(), 2, 10, 5);
    }

    static void warnOfEviction(Connection connection, String stream) {
        Link.LOG.log(
                Level.WARNING,
                "nats-server " + Link.printable(connection.getServerInfo().getVersion()) + " can evict messages from "
                        + stream + " at its max_bytes if several programs fill it at once; the first safe version is"
                        + " 2.10.5. Until then this broker's sends to it take turns, and each asks for room first");
    }

    static void warnIfLossy(Connection connection) {
        if (dropsWhileStopping(connection)) {
            String version = Link.printable(connection.getServerInfo().getVersion());
            Link.LOG.log(
                    Level.WARNING,
                    "nats-server " + version + " can lose messages that it has accepted when it is stopped in an"
                            + " orderly way while topics are in use; the first safe version is 2.9.16. Upgrade it, which"
                            + " also saves each send a round trip, or stop senders and listeners before you stop it");
        }
    }

    static boolean isBefore(String version, int... other) {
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
