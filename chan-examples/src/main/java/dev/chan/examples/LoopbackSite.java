package dev.chan.examples;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.List;
import java.util.Map;

/** A web site on a free loopback port, for the crawler. Its pages are nothing but links. */
final class LoopbackSite implements AutoCloseable {
    private final HttpServer server;

    /** Serves a page for each path, with that path's links. */
    LoopbackSite(Map<String, List<String>> links) throws IOException {
        server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.createContext("/", exchange -> respond(exchange, links));
        server.start();
    }

    static String html(List<String> links) {
        return links.stream()
                .map(link -> "<a href=\"" + link + "\">more</a>\n")
                .collect(joining("", "<!doctype html>\n", ""));
    }

    URI home() throws URISyntaxException {
        InetSocketAddress address = server.getAddress();
        return new URI("http", null, address.getAddress().getHostAddress(), address.getPort(), "/", null, null);
    }

    private static void respond(HttpExchange exchange, Map<String, List<String>> site) throws IOException {
        try (exchange) {
            List<String> links = site.get(exchange.getRequestURI().getPath());
            if (links == null) {
                exchange.sendResponseHeaders(404, -1);
                return;
            }
            byte[] body = html(links).getBytes(UTF_8);
            exchange.getResponseHeaders().set("Content-Type", "text/html; charset=utf-8");
            exchange.sendResponseHeaders(200, body.length);
            exchange.getResponseBody().write(body);
        }
    }

    @Override
    public void close() {
        server.stop(0);
    }
}
