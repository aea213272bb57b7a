package dev.chan.nats;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.fail;

import dev.chan.nats.internal.client.Deadline;
import io.nats.client.Connection;
import io.nats.client.JetStreamApiException;
import io.nats.client.JetStreamManagement;
import io.nats.client.Nats;
import io.nats.client.Options;
import io.nats.client.api.StreamConfiguration;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Three servers on loopback, each named by its index. */
final class Cluster implements AutoCloseable {
    /** For a configuration that asks for credentials. */
    static final String USER = "app";

    static final String PASSWORD = "se,cret";

    private static final int MAX_FOUNDINGS = 5;
    private static final Duration TIME_TO_FORM = Duration.ofSeconds(15);

    final List<NatsServer> nodes = new ArrayList<>();

    Cluster(Path folder, String config) throws Exception {
        this(folder, "", config);
    }

    /**
     * Returns once all three have joined. The settings are as for {@link NatsServer#configured}.
     *
     * <p>Some clusters never form, with no client involved. A few times in a hundred, nats-server 2.10.27 settles on two
     * members and leaves the third out, although its routes are up. And a server ends, after saying that it is ready, if
     * its route's port has been taken meanwhile. Such a cluster is replaced before a test gets it.
     */
    Cluster(Path folder, String jetStream, String config) throws Exception {
        for (int founding = 0; founding < MAX_FOUNDINGS; founding++) {
            boolean formed = false;
            try {
                start(folder.resolve("cluster" + founding), jetStream, config);
                formed = formsInTime();
            } finally {
                if (!formed) {
                    close();
                    nodes.clear();
                }
            }
            if (formed) {
                return;
            }
        }
        fail("none of " + MAX_FOUNDINGS + " clusters formed");
    }

    private void start(Path folder, String jetStream, String config) throws Exception {
        List<String> routes = freeRoutes();
        for (int node = 0; node < routes.size(); node++) {
            nodes.add(NatsServer.configured(
                    folder.resolve("node" + node),
                    jetStream,
                    config,
                    "--name=" + node,
                    "--http_port=-1",
                    "--cluster_name=test",
                    "--cluster=" + routes.get(node),
                    "--routes=" + String.join(",", routes)));
        }
    }

    /** Until the first leader has committed something, the servers give the size that they expect, not their own. */
    private boolean formsInTime() throws InterruptedException {
        Deadline deadline = Deadline.after(TIME_TO_FORM);
        while (!(allHaveALeaderAmongThree() && commitsAChange() && allHaveALeaderAmongThree())) {
            if (deadline.hasPassed()) {
                return false;
            }
            Thread.sleep(50);
        }
        return true;
    }

    private boolean allHaveALeaderAmongThree() {
        return nodes.stream().allMatch(node -> node.hasLeaderAmong(nodes.size()));
    }

    /** Creates a stream and deletes it. With one replica, it does not count against max_ha_assets. */
    private boolean commitsAChange() throws InterruptedException {
        var options = Options.builder().server(nodes.getFirst().url()).userInfo(USER, PASSWORD);
        try {
            Connection bare = Nats.connect(options.build());
            try {
                JetStreamManagement streams = bare.jetStreamManagement();
                streams.addStream(StreamConfiguration.builder().name("formed").build());
                return streams.deleteStream("formed");
            } finally {
                bare.close();
            }
        } catch (IOException | JetStreamApiException notYet) {
            return false;
        }
    }

    private static List<String> freeRoutes() throws IOException {
        InetAddress loopback = InetAddress.getByAddress(new byte[] {127, 0, 0, 1});
        try (var a = new ServerSocket(0, 1, loopback);
                var b = new ServerSocket(0, 1, loopback);
                var c = new ServerSocket(0, 1, loopback)) {
            return Stream.of(a, b, c)
                    .map(socket -> "nats://127.0.0.1:" + socket.getLocalPort())
                    .toList();
        }
    }

    String urls() {
        return nodes.stream().map(NatsServer::url).collect(Collectors.joining(","));
    }

    NatsServer leaderOf(String topic) throws Exception {
        Connection bare = ServerFixture.connectBare(nodes.getFirst());
        try {
            var stream = bare.jetStreamManagement().getStreamInfo("chan1_topic_" + topic);
            assertEquals(3, stream.getConfiguration().getReplicas());
            return nodes.get(Integer.parseInt(stream.getClusterInfo().getLeader()));
        } finally {
            bare.close();
        }
    }

    @Override
    public void close() {
        nodes.forEach(NatsServer::close);
    }
}
