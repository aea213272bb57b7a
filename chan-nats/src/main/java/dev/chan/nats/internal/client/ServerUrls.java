package dev.chan.nats.internal.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLDecoder;
import java.net.URLEncoder;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads a list of server URLs, in whose credentials any character may stand as it is, or percent-encoded. */
public final class ServerUrls {
    /** A token has no user. */
    public record Credentials(@Nullable String user, String secret) {
        static Credentials parse(String text) {
            int colon = text.indexOf(':');
            return new Credentials(
                    colon < 0 ? null : decode(text.substring(0, colon)), decode(text.substring(colon + 1)));
        }

        private static String decode(String text) {
            try {
                return URLDecoder.decode(text.replace("+", "%2B"), UTF_8);
            } catch (IllegalArgumentException notEncoded) {
                return text;
            }
        }

        String encoded() {
            return (user == null ? "" : encode(user) + ":") + encode(secret);
        }

        private static String encode(String text) {
            return URLEncoder.encode(text, UTF_8).replace("+", "%20");
        }

        @Override
        public String toString() {
            return "credentials";
        }
    }

    /** {@code scheme} ends in "://", or is empty. */
    public record Server(String scheme, @Nullable Credentials credentials, String address) {
        String url() {
            return credentials == null ? scheme + address : scheme + credentials.encoded() + "@" + address;
        }
    }

    private static final Pattern BEFORE_SCHEME = Pattern.compile(",(?=[\\s\\h]*(?i:nats|tls|opentls|wss?)://)");
    private static final Pattern SCHEME = Pattern.compile("[A-Za-z]+://");
    private static final Pattern BLANKS = Pattern.compile("^[\\s\\h\\uFEFF]+|[\\s\\h]+$");

    /** A host and port, then a server with a user of its own. */
    private static final Pattern PLAIN_THEN_USER = Pattern.compile("([\\w.-]+:\\d{1,5}),(\\s*[^,:@]+:[^@]*@.*)");

    /** Credentials and a host, then a server with credentials of its own. */
    private static final Pattern TWO_WITH_CREDENTIALS =
            Pattern.compile("([^@]*@(?:[^,@]+:\\d{1,5}(?=,)|[^,@]+(?=,[^@]*:))),(.*@.*)");

    private ServerUrls() {}

    static List<Server> parse(String urls) {
        List<Server> servers = new ArrayList<>();
        for (String piece : BEFORE_SCHEME.split(urls, -1)) {
            add(piece, servers);
        }
        return servers;
    }

    /** The piece starts with one server, and any others in it have no scheme. */
    private static void add(String piece, List<Server> servers) {
        String text = trim(piece);
        Matcher prefix = SCHEME.matcher(text);
        String scheme = prefix.lookingAt() ? prefix.group() : "";
        String rest = text.substring(scheme.length());
        for (Pattern pair : List.of(PLAIN_THEN_USER, TWO_WITH_CREDENTIALS)) {
            Matcher two = pair.matcher(rest);
            if (two.matches()) {
                add(scheme + two.group(1), servers);
                add(two.group(2), servers);
                return;
            }
        }
        int at = rest.lastIndexOf('@');
        String[] addresses = rest.substring(at + 1).split(",", -1);
        servers.add(new Server(scheme, at < 0 ? null : Credentials.parse(rest.substring(0, at)), trim(addresses[0])));
        for (int i = 1; i < addresses.length; i++) {
            servers.add(new Server("", null, trim(addresses[i])));
        }
    }

    private static String trim(String text) {
        return BLANKS.matcher(text).replaceAll("");
    }
}
