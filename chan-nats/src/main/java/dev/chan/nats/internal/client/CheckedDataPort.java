package dev.chan.nats.internal.client;

import io.nats.client.Connection;
import io.nats.client.Options;
import io.nats.client.impl.SocketDataPortWithWriteTimeout;
import io.nats.client.support.NatsUri;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import javax.net.ssl.SNIHostName;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import org.jspecify.annotations.Nullable;

/**
 * jnats' socket, with two checks that it lacks: of the name in the server's certificate, and of what the server sends
 * (see {@link InboundFilter}). jnats makes one for each attempt to connect, by the name of this class.
 */
public final class CheckedDataPort extends SocketDataPortWithWriteTimeout {
    private final InboundFilter filter = new InboundFilter(super::read);
    private @Nullable Options options;

    public CheckedDataPort() {}

    public static boolean isUsedBy(Connection connection) {
        return CheckedDataPort.class.getName().equals(connection.getOptions().getDataPortType());
    }

    @Override
    public void afterConstruct(Options options) {
        super.afterConstruct(options);
        this.options = options;
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
        return filter.read(into, offset, length);
    }

    @Override
    public void upgradeToSecure() throws IOException {
        Options settings = Objects.requireNonNull(options);
        var secure = (SSLSocket) settings.getSslContext().getSocketFactory().createSocket(socket, host, port, true);
        List<NatsUri> configured = settings.getNatsServerUris();
        if (!trustsAnyone(configured)) {
            secure.setSSLParameters(checkingName(secure.getSSLParameters(), configured));
        }
        secure.startHandshake();
        socket = secure;
        in = secure.getInputStream();
        out = secure.getOutputStream();
        isSecure = true;
    }

    /** The scheme "opentls" asks for no checks at all. Beside a scheme that asks for them, the stricter holds. */
    private static boolean trustsAnyone(List<NatsUri> configured) {
        List<String> schemes = configured.stream()
                .filter(NatsUri::isSecure)
                .map(NatsUri::getScheme)
                .toList();
        return !schemes.isEmpty() && schemes.stream().allMatch("opentls"::equals);
    }

    /**
     * A cluster announces its other servers by address, which their certificates seldom hold. So such a server may have
     * the name in the first URL instead: the JDK accepts either the indicated name or the host.
     */
    private SSLParameters checkingName(SSLParameters parameters, List<NatsUri> configured) {
        parameters.setEndpointIdentificationAlgorithm("HTTPS");
        if (configured.stream().noneMatch(uri -> uri.getHost().equalsIgnoreCase(host))) {
            configured.stream()
                    .filter(uri -> !uri.hostIsIpAddress())
                    .findFirst()
                    .ifPresent(uri -> parameters.setServerNames(List.of(new SNIHostName(uri.getHost()))));
        }
        return parameters;
    }
}
