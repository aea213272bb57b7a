package dev.chan.nats;

import static dev.chan.nats.ServerFixture.PATIENT;
import static dev.chan.nats.ServerFixture.assertFails;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.chan.pubsub.Broker;
import io.nats.client.Nats;
import io.nats.client.Options;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.OptionalLong;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The servers' certificate is trusted, and names "localhost" but not its address. */
@Timeout(180)
class TlsTest {
    private static final char[] PASSWORD = "password".toCharArray();

    private static SSLContext before;
    private static SSLContext trusting;
    private static String tls;

    @TempDir
    Path folder;

    @BeforeAll
    static void trustANewCertificate(@TempDir Path keys) throws Exception {
        List<String> command = new ArrayList<>();
        command.add(Path.of(System.getProperty("java.home"), "bin", "keytool").toString());
        command.addAll(List.of(("-genkeypair -keyalg EC -alias key -dname CN=server -ext san=dns:localhost"
                        + " -keystore store.p12 -storepass password")
                .split(" ", -1)));
        assertEquals(
                0, new ProcessBuilder(command).directory(keys.toFile()).start().waitFor());
        KeyStore store = KeyStore.getInstance(keys.resolve("store.p12").toFile(), PASSWORD);
        tls = "tls { cert_file: \"%s\", key_file: \"%s\", timeout: 60 }"
                .formatted(
                        writePem(
                                keys, "CERTIFICATE", store.getCertificate("key").getEncoded()),
                        writePem(
                                keys,
                                "PRIVATE KEY",
                                store.getKey("key", PASSWORD).getEncoded()));

        var managers = TrustManagerFactory.getInstance("PKIX");
        managers.init(store);
        trusting = SSLContext.getInstance("TLS");
        trusting.init(null, managers.getTrustManagers(), null);
        before = SSLContext.getDefault();
        SSLContext.setDefault(trusting);
    }

    private static String writePem(Path keys, String kind, byte[] bytes) throws IOException {
        String text = "-----BEGIN %s-----%n%s%n-----END %s-----%n"
                .formatted(kind, Base64.getMimeEncoder().encodeToString(bytes), kind);
        return Files.writeString(keys.resolve(kind), text).toString().replace('\\', '/');
    }

    @AfterAll
    static void restoreTrust() {
        SSLContext.setDefault(before);
    }

    private static String url(NatsServer server, String start) {
        return server.url().replace("nats://127.0.0.1", start);
    }

    @Test
    void theCertificateMustNameTheHostUnlessTheSchemeSaysOtherwise() throws Exception {
        try (NatsServer server = NatsServer.configured(folder, "", tls)) {
            NatsBroker.connect(url(server, "tls://localhost"), PATIENT).close();
            assertFails(
                    "No subject alternative names matching",
                    () -> NatsBroker.connect(url(server, "tls://127.0.0.1"), PATIENT));
            NatsBroker.connect(url(server, "opentls://127.0.0.1"), PATIENT).close();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"tls://", "nats://"})
    void soMustItForAConnectionOfYourOwn(String scheme) throws Exception {
        try (NatsServer server = NatsServer.configured(folder, "", tls)) {
            Nats.connect(own(url(server, scheme + "localhost"))).close();
            assertThrows(IOException.class, () -> Nats.connect(own(url(server, scheme + "127.0.0.1"))));
        }
    }

    private static Options own(String url) {
        return NatsBroker.connectionOptions(url)
                .sslContext(trusting)
                .connectionTimeout(Duration.ofMinutes(1))
                .build();
    }

    @Test
    void aServerThatTheClusterAnnouncesByAddressMayHaveTheNameInTheUrl() throws Exception {
        try (var cluster = new Cluster(folder, tls + "\nallow_non_tls: true");
                Broker broker = NatsBroker.connect(url(cluster.nodes.getFirst(), "tls://localhost"), PATIENT)) {
            cluster.nodes.getFirst().stop();
            assertEquals(OptionalLong.empty(), broker.topic("t", Integer.class).backlog("a"));
        }
    }
}
