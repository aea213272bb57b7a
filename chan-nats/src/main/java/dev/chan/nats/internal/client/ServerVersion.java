package dev.chan.nats.internal.client;

import io.nats.client.Connection;
import io.nats.client.api.StreamConfiguration;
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
     * do not fit, it stores the message and evicts the oldest, whatever the discard policy. See {@code ByteBudget}.
     */
    public static boolean evictsWhenFull(Connection connection) {
        return isBefore(connection.getServerInfo().getVersion(), 2, 10, 5);
    }

    /**
     * nats-server 2.9.10 answers any purge by forgetting the messages that are out with listeners, and after a restart
     * repeats it for the whole stream. 2.10.27 is the earliest whose source has been checked to do neither.
     */
    public static boolean purgesSafely(Connection connection) {
        return !isBefore(connection.getServerInfo().getVersion(), 2, 10, 27);
    }

    /**
     * Such a cluster notes a message's id before it asks whether the stream has room. If it has none, the server takes
     * every later try for a duplicate of a message that is still being stored. 2.10.27 does, and 2.15.1 does not.
     */
    public static boolean remembersRefusedIds(Connection connection) {
        String cluster = connection.getServerInfo().getCluster();
        return cluster != null
                && !cluster.isEmpty()
                && isBefore(connection.getServerInfo().getVersion(), 2, 15, 1);
    }

    /**
     * With interest retention, each replica of nats-server 2.15.1 removes the messages below the lowest position that it
     * has checked for any consumer, in {@code checkInterestState}. It skips the check of a consumer whose
     * acknowledgements are ahead of its own copy of the stream, as they can be after a restart. That consumer's position
     * is then 0, and to remove "below 0" is to purge the stream. 2.10.27 has no such step.
     *
     * <p>The warning does not depend on today's version, because the upgrade itself is such a restart.
     */
    public static void warnOfRollingRestart(Connection connection, StreamConfiguration stream) {
        Client.LOG.log(
                Level.WARNING,
                "the stream " + stream.getName() + " has replicas and interest retention, so a restart of a server can"
                        + " lose the messages of a subscription that is behind: nats-server 2.15.1 does, 2.10.27 does not,"
                        + " and other versions after it may (this is "
                        + Client.printable(connection.getServerInfo().getVersion())
                        + "). With all servers on 2.10.27 or later, allow $JS.API.STREAM.PURGE.* and set the stream's"
                        + " retention to limits and its description to \"" + Format.VERSION_2 + "\"");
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
