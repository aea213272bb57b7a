package dev.chan;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.spi.ToolProvider;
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
