package dev.chan.examples;

import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;

/** Fetches the crawler's pages. {@code HttpClient.send} gives way to an interrupt, which is how the group stops it. */
record HttpFetcher(HttpClient client) implements Crawler.Fetcher {
    /** A client that uses no proxy and follows no redirect, since either could lead off the site. */
    static HttpClient newClient() {
        return HttpClient.newBuilder()
                .proxy(HttpClient.Builder.NO_PROXY)
                .followRedirects(HttpClient.Redirect.NEVER)
                .version(HttpClient.Version.HTTP_1_1)
                .build();
    }

    @Override
    public String fetch(URI page) throws IOException, InterruptedException {
        HttpResponse<String> response =
                client.send(HttpRequest.newBuilder(page).build(), HttpResponse.BodyHandlers.ofString());
        if (response.statusCode() != 200) {
            throw new IOException("GET " + page + " answered " + response.statusCode());
        }
        return response.body();
    }
}
