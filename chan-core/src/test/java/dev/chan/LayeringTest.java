package dev.chan;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.spi.ToolProvider;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class LayeringTest {
    private static final Pattern USE = Pattern.compile("(dev\\.chan\\S*) +-> (dev\\.chan\\S*)");
    private static final Map<String, Integer> LAYERS = Map.of(
            "dev.chan.waiting",
            0,
            "dev.chan.internal",
            1,
            "dev.chan",
            2,
            "dev.chan.watch",
            3,
            "dev.chan.task",
            4,
            "dev.chan.pipe",
            5,
            "dev.chan.test",
            5,
            "dev.chan.interop",
            5,
            "dev.chan.pubsub",
            5);

    @Test
    void packagesDependDownwardOnly() {
        Set<String> seen = new TreeSet<>();
        Set<String> upward = new TreeSet<>();
        USE.matcher(packageDependencies()).results().forEach(use -> {
            seen.add(use.group(1));
            seen.add(use.group(2));
            if (LAYERS.get(use.group(1)) <= LAYERS.get(use.group(2))) {
                upward.add(use.group());
            }
        });
        assertEquals(LAYERS.keySet(), seen);
        assertEquals(Set.of(), upward);
    }

    @Test
    void waitingNamesNoKindOfChannelEvenInItsComments() throws IOException {
        Pattern kind = Pattern.compile("\\w*Chan(nel)?\\b");
        try (Stream<Path> sources = Files.list(Path.of("src/main/java/dev/chan/waiting"))) {
            List<Path> files = sources.toList();
            assertFalse(files.isEmpty());
            for (Path file : files) {
                assertEquals(
                        List.of(),
                        kind.matcher(Files.readString(file))
                                .results()
                                .map(MatchResult::group)
                                .toList(),
                        file.toString());
            }
        }
    }

    @Test
    void theWorkingsAreNotExported() throws IOException {
        List<String> exported = Pattern.compile("exports (\\S+);")
                .matcher(Files.readString(Path.of("src/main/java/module-info.java")))
                .results()
                .map(export -> export.group(1))
                .toList();
        Set<String> hidden = new TreeSet<>(LAYERS.keySet());
        exported.forEach(hidden::remove);
        assertEquals(Set.of("dev.chan.waiting", "dev.chan.internal", "dev.chan.watch"), hidden);
    }

    @Test
    void noTwoClassesShareAName() throws IOException {
        Map<String, List<Path>> byName;
        try (Stream<Path> classes = Files.walk(Path.of("target/classes/dev"))) {
            byName = classes.filter(file -> file.toString().matches(".*[/$][A-Z]\\w*\\.class"))
                    .collect(Collectors.groupingBy(file -> file.toString().replaceAll(".*[/$]", "")));
        }
        assertTrue(byName.containsKey("Wait.class"));
        assertEquals(
                List.of(),
                byName.values().stream().filter(files -> files.size() > 1).toList());
    }

    /** Of the classes without their module descriptor, which would need its dependencies on the module path. */
    private static String packageDependencies() {
        var output = new StringWriter();
        var writer = new PrintWriter(output);
        int status = ToolProvider.findFirst("jdeps")
                .orElseThrow()
                .run(writer, writer, "-verbose:package", "target/classes/dev");
        assertEquals(0, status, output::toString);
        return output.toString();
    }
}
