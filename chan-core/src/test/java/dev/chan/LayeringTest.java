package dev.chan;

import static java.util.Map.entry;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.spi.ToolProvider;
import org.junit.jupiter.api.Test;

/** Reads the dependencies from the compiled classes. */
class LayeringTest {
    private static final Pattern USE = Pattern.compile("(dev\\.chan\\S*) +-> (dev\\.chan\\S*)");

    /** A public package and the unexported ones that implement it are one part, and may use each other. */
    private record Part(String name, int layer) {}

    private static final Part CHANNELS = new Part("channels", 2);
    private static final Part TASKS = new Part("tasks", 4);
    private static final Part PIPELINES = new Part("pipelines", 5);
    private static final Part INTEROP = new Part("interop", 5);
    private static final Part SYNC = new Part("sync", 5);
    private static final Part TOPICS = new Part("topics", 5);
    private static final Part SIMULATION = new Part("simulation", 5);

    private static final Map<String, Part> PARTS = Map.ofEntries(
            entry("dev.chan.internal", new Part("shared", -1)),
            entry("dev.chan.internal.time", new Part("time", 0)),
            entry("dev.chan.internal.park", new Part("parking", 1)),
            entry("dev.chan", CHANNELS),
            entry("dev.chan.internal.channel", CHANNELS),
            entry("dev.chan.internal.select", CHANNELS),
            entry("dev.chan.internal.diagnostics", new Part("diagnostics", 3)),
            entry("dev.chan.task", TASKS),
            entry("dev.chan.internal.task", TASKS),
            entry("dev.chan.pipe", PIPELINES),
            entry("dev.chan.internal.pipe", PIPELINES),
            entry("dev.chan.interop", INTEROP),
            entry("dev.chan.internal.interop", INTEROP),
            entry("dev.chan.sync", SYNC),
            entry("dev.chan.internal.sync", SYNC),
            entry("dev.chan.pubsub", TOPICS),
            entry("dev.chan.internal.pubsub", TOPICS),
            entry("dev.chan.test", SIMULATION),
            entry("dev.chan.internal.sim", SIMULATION));

    @Test
    void eachPartUsesOnlyThoseBeneathIt() throws Exception {
        Set<String> upward = new TreeSet<>();
        for (MatchResult use : uses()) {
            Part user = PARTS.get(use.group(1));
            Part used = PARTS.get(use.group(2));
            if (user == null || used == null || (!user.equals(used) && user.layer() <= used.layer())) {
                upward.add(use.group());
            }
        }
        assertEquals(Set.of(), upward);
    }

    @Test
    void everyPackageIsExportedOrInternal() throws Exception {
        Set<String> outsideInternal = new TreeSet<>();
        uses().stream()
                .map(use -> use.group(1))
                .filter(name -> !name.startsWith("dev.chan.internal"))
                .forEach(outsideInternal::add);
        assertEquals(outsideInternal, exported());
    }

    private static Set<String> exported() throws IOException {
        return new TreeSet<>(Pattern.compile("exports (\\S+);")
                .matcher(Files.readString(Path.of("src/main/java/module-info.java")))
                .results()
                .map(export -> export.group(1))
                .toList());
    }

    /** The folder beneath the module descriptor, since that would need its dependencies on the module path. */
    private static Path classes() throws URISyntaxException {
        return Path.of(Chan.class
                        .getProtectionDomain()
                        .getCodeSource()
                        .getLocation()
                        .toURI())
                .resolve("dev");
    }

    private static List<MatchResult> uses() throws URISyntaxException {
        var output = new StringWriter();
        var writer = new PrintWriter(output);
        int status = ToolProvider.findFirst("jdeps")
                .orElseThrow()
                .run(writer, writer, "-verbose:package", classes().toString());
        assertEquals(0, status, output::toString);
        List<MatchResult> uses = USE.matcher(output.toString()).results().toList();
        assertFalse(uses.isEmpty());
        return uses;
    }
}
