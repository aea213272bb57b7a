package dev.chan.examples;

import static dev.chan.examples.Outputs.outputOf;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.lang.reflect.Method;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Compiles and runs every Java block in the manual. A block is a whole program, the members of one, or the body of its
 * main method; or it is JUnit tests, which are run. If it has comments of the form "// prints TEXT", those are its whole output.
 */
@Timeout(120)
class DocsTest {
    private static final Path ROOT = Path.of("..");
    private static final String DEFAULT_NATS = "nats://localhost:4222";
    private static final Pattern BLOCK = Pattern.compile("^```java\\R(.*?)^```", Pattern.DOTALL | Pattern.MULTILINE);
    private static final Pattern LINK = Pattern.compile("]\\((?!https?:)([^)#]+)[^)]*\\)");
    private static final Pattern CLASS = Pattern.compile("^public class (\\w+)", Pattern.MULTILINE);
    private static final Pattern PRINTS = Pattern.compile("// prints (.*)");
    private static final String IMPORTS = """
            import dev.chan.*; import dev.chan.Timer; import dev.chan.task.*; import dev.chan.pipe.*;
            import dev.chan.pubsub.*; import dev.chan.nats.*; import java.time.*; import java.util.*;
            import dev.chan.test.*; import org.junit.jupiter.api.Test; import static org.junit.jupiter.api.Assertions.*;
            """;

    record Block(String place, String code) {
        @Override
        public String toString() {
            return place;
        }
    }

    @TempDir
    Path folder;

    static List<Path> pages() throws IOException {
        try (Stream<Path> docs = Files.list(ROOT.resolve("docs"))) {
            return Stream.concat(
                            Stream.of(ROOT.resolve("README.md")),
                            docs.filter(page -> page.toString().endsWith(".md")).sorted())
                    .toList();
        }
    }

    static List<Block> blocks() throws IOException {
        List<Block> blocks = new ArrayList<>();
        for (Path page : pages()) {
            String text = Files.readString(page);
            BLOCK.matcher(text)
                    .results()
                    .forEach(block -> blocks.add(new Block(
                            page.getFileName() + ":"
                                    + text.substring(0, block.start(1)).lines().count(),
                            block.group(1))));
        }
        return blocks;
    }

    @ParameterizedTest
    @MethodSource("blocks")
    void blockRunsAndPrintsWhatItSays(Block block) throws Exception {
        if (block.code().contains(DEFAULT_NATS)) {
            try (var server = new LocalNats(folder.resolve("store"))) {
                check(block.code().replace(DEFAULT_NATS, server.url()));
            }
        } else {
            check(block.code());
        }
    }

    @Test
    void everyLinkLeadsToAFile() throws IOException {
        for (Path page : pages()) {
            LINK.matcher(Files.readString(page))
                    .results()
                    .forEach(link -> assertTrue(
                            Files.exists(page.resolveSibling(link.group(1))), page + " links to " + link.group(1)));
        }
    }

    private void check(String code) throws Exception {
        String program = asProgram(code);
        Matcher name = CLASS.matcher(program);
        assertTrue(name.find());
        Path source = Files.writeString(folder.resolve(name.group(1) + ".java"), program);
        assertEquals(
                0,
                ToolProvider.getSystemJavaCompiler()
                        .run(null, null, null, "--release", "21", "-proc:none", source.toString()),
                "javac's exit code");
        try (var loader = new URLClassLoader(
                new URL[] {folder.toUri().toURL()}, getClass().getClassLoader())) {
            Class<?> compiled = loader.loadClass(name.group(1));
            if (code.contains("@Test")) {
                runTests(compiled);
                return;
            }
            var main = compiled.getMethod("main", String[].class);
            List<String> output = outputOf(() -> main.invoke(null, (Object) new String[0]));
            List<String> promised =
                    PRINTS.matcher(code).results().map(line -> line.group(1)).toList();
            if (!promised.isEmpty()) {
                assertEquals(promised, output);
            }
        }
    }

    private static void runTests(Class<?> compiled) throws ReflectiveOperationException {
        List<Method> tests = Stream.of(compiled.getDeclaredMethods())
                .filter(method -> method.isAnnotationPresent(Test.class))
                .toList();
        assertFalse(tests.isEmpty(), "the block has no test to run");
        for (Method test : tests) {
            test.setAccessible(true);
            test.invoke(compiled.getConstructor().newInstance());
        }
    }

    private static String asProgram(String code) {
        if (CLASS.matcher(code).find()) {
            return code;
        }
        String members = code.contains("void main(") || code.contains("@Test")
                ? code
                : "public static void main(String[] args) throws Exception {\n" + code + "}\n";
        return IMPORTS + "public class Fragment {\n" + members + "}\n";
    }
}
