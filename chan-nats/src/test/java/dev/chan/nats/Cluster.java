package dev.chan.nats;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.nats.client.Connection;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Three servers on loopback, each named by its index. */
final class Cluster implements AutoCloseable {
    final List<NatsServer> nodes = new ArrayList<>();

    Cluster(Path folder, String config) throws Exception {
        this(folder, "", config);
    }

    /** The settings are as for {@link NatsServer#configured}. */
    Cluster(Path folder, String jetStream, String config) throws Exception {
        List<String> routes = freeRoutes();
        try {
            for (int node = 0; node < routes.size(); node++) {
                nodes.add(NatsServer.configured(
                        folder.resolve("node" + node),
                        jetStream,
                        config,
                        "--name=" + node,
                        "--cluster_name=test",
                        "--cluster=" + routes.get(node),
                        "--routes=" + String.join(",", routes)));
            }
        } catch (Exception | AssertionError failure) {
            close();
            throw failure;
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
