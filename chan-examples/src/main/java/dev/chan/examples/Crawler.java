package dev.chan.examples;

import dev.chan.task.Context;
import dev.chan.task.WaitGroup;
import java.io.IOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.http.HttpClient;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Crawls one site, a few pages at a time. Each page is a task that adds a task for each new link. The group supplies the
 * rest: it knows when the last page is done, and the first error or the deadline stops every fetch.
 */
final class Crawler {
    /** Gives a page's HTML. */
    interface Fetcher {
        String fetch(URI page) throws IOException, InterruptedException;
    }

    static final int AT_ONCE = 4;

    private static final Pattern LINK = Pattern.compile("href=\"([^\"#]*)[^\"]*\"");

    private final URI start;
    private final int maxPages;
    private final Fetcher fetcher;
    private final Set<URI> seen = new HashSet<>(); // Guarded by this.

    private Crawler(URI start, int maxPages, Fetcher fetcher) {
        this.start = start;
        this.maxPages = maxPages;
        this.fetcher = fetcher;
    }

    public static void main(String[] args) throws Exception {
        Map<String, List<String>> links = Map.of(
                "/", List.of("/guide", "/news"),
                "/guide", List.of("/", "/guide/select", "/guide/time#tickers"),
                "/guide/select", List.of("time", "mailto:nobody"),
                "/guide/time", List.of("/guide"),
                "/news", List.of("/guide/select", "/news"));
        try (var site = new LoopbackSite(links);
                HttpClient client = HttpFetcher.newClient();
                Context ctx = Context.background().withTimeout(Duration.ofSeconds(30))) {
            for (URI page : crawl(ctx, site.home(), 100, new HttpFetcher(client))) {
                System.out.println(page.getRawPath());
            }
        }
    }

    /** Fetches the start and what it leads to on the same site, up to {@code maxPages}. Returns those pages, sorted. */
    static List<URI> crawl(Context ctx, URI start, int maxPages, Fetcher fetcher) throws InterruptedException {
        var crawler = new Crawler(start, maxPages, fetcher);
        WaitGroup.run(ctx, AT_ONCE, group -> crawler.add(group, start));
        return crawler.pages();
    }

    private void add(WaitGroup group, URI page) throws InterruptedException {
        if (claim(page)) {
            group.go(() -> visit(group, page));
        }
    }

    private void visit(WaitGroup group, URI page) throws IOException, InterruptedException {
        Matcher links = LINK.matcher(fetcher.fetch(page));
        while (links.find()) {
            Optional<URI> target = resolve(page, links.group(1)).filter(this::isOnSite);
            if (target.isPresent()) {
                add(group, target.get());
            }
        }
    }

    private static Optional<URI> resolve(URI page, String link) {
        try {
            return Optional.of(link.isEmpty() ? page : page.resolve(new URI(link)));
        } catch (URISyntaxException e) {
            return Optional.empty(); // It leads nowhere.
        }
    }

    private boolean isOnSite(URI page) {
        return Objects.equals(page.getScheme(), start.getScheme())
                && Objects.equals(page.getRawAuthority(), start.getRawAuthority());
    }

    private synchronized boolean claim(URI page) {
        return seen.size() < maxPages && seen.add(page);
    }

    private synchronized List<URI> pages() {
        return seen.stream().sorted().toList();
    }
}
