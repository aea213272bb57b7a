package dev.chan.examples.dispatcher;

import com.sun.net.httpserver.HttpHandler;
import com.sun.net.httpserver.HttpServer;
import dev.chan.task.Go;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;

/** HTTP on the loopback interface, which is all that this example ever talks to. */
final class Loopback {
    private Loopback() {}

    /** Serves each exchange on a goroutine. Port 0 picks a free one. */
    static HttpServer serve(int port, HttpHandler handler) throws IOException {
        var address = new InetSocketAddress(InetAddress.getLoopbackAddress(), port);
        HttpServer server = HttpServer.create(address, 0, "/", handler);
        server.setExecutor(exchange -> Go.go(exchange::run));
        server.start();
        return server;
    }

    static URI uriOf(HttpServer server) {
        String host = server.getAddress().getAddress().getHostAddress();
        int port = server.getAddress().getPort();
        return URI.create("http://" + (host.contains(":") ? "[" + host + "]" : host) + ":" + port);
    }

    static HttpClient newClient() {
        return HttpClient.newBuilder()
                .version(HttpClient.Version.HTTP_1_1)
                .proxy(HttpClient.Builder.NO_PROXY)
                .build();
    }
}
