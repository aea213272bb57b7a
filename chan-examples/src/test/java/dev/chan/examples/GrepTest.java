package dev.chan.examples;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertLinesMatch;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.task.Go;
import java.io.BufferedWriter;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.io.StringWriter;
import java.io.Writer;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Timeout(120)
class GrepTest {
    private record Result(int exit, String out, String err) {}

    @TempDir
    private Path folder;

    private String file(String name, byte[] content) throws IOException {
        return Files.write(folder.resolve(name), content).toString();
    }

    private String file(String name, String content) throws IOException {
        return file(name, content.getBytes(UTF_8));
    }

    private static Result grep(String... args) throws InterruptedException {
        return grep(new StringWriter(), args);
    }

    private static Result grep(Writer out, String... args) throws InterruptedException {
        var err = new ByteArrayOutputStream();
        var exit = new AtomicInteger();
        Go.runWithoutLeaks(
                () -> exit.set(Grep.run(List.of(args), new BufferedWriter(out), new PrintStream(err, true, UTF_8))));
        return new Result(exit.get(), out.toString(), err.toString(UTF_8).strip());
    }

    @ParameterizedTest
    @CsvSource({
        "UTF-8, false", "UTF-8, true", "UTF-16LE, false", "UTF-16LE, true",
        "UTF-16BE, false", "UTF-16BE, true", "UTF-32LE, true", "UTF-32BE, true"
    })
    void readsEachEncodingWithEachLineEnd(Charset charset, boolean marked) throws Exception {
        for (String end : List.of("\n", "\r\n", "\r")) {
            String text = (marked ? "\uFEFF" : "") + String.join(end, "Größe", "no match", "", "last");
            String file = file("text", text.getBytes(charset));
            assertEquals(new Result(0, file + ":1:Größe\n" + file + ":4:last\n", ""), grep("^\\w+$", file));
        }
    }

    @Test
    void strayBytesAreReadWithOneWarning() throws Exception {
        String file = file("stray", "ok\0\ncafé one\ncafé two\n".getBytes(ISO_8859_1));
        Result result = grep("caf. ", file);
        assertEquals(0, result.exit());
        assertEquals(file + ":2:caf\uFFFD one\n" + file + ":3:caf\uFFFD two\n", result.out());
        assertLinesMatch(
                Stream.of("grep: .*stray:2: warning: undecodable bytes.*"),
                result.err().lines());
    }

    @Test
    void outputIsInTheOrderOfTheFiles() throws Exception {
        List<String> args = new ArrayList<>(List.of("x"));
        var expected = new StringBuilder();
        for (int i = 0; i < 40; i++) {
            int lines = i % 10 == 0 ? 3000 : 1;
            String file = file("f" + i, "x\n".repeat(lines));
            args.add(file);
            IntStream.rangeClosed(1, lines).forEach(line -> expected.append(file + ":" + line + ":x\n"));
        }
        assertEquals(new Result(0, expected.toString(), ""), grep(args.toArray(String[]::new)));
    }

    @Test
    void noMatchExitsWithOne() throws Exception {
        assertEquals(new Result(1, "", ""), grep("x", file("a", "a\n"), file("empty", "")));
    }

    @Test
    void aFileThatCannotBeReadIsNamedAndTheOthersAreSearched() throws Exception {
        String missing = folder.resolve("missing").toString();
        String file = file("a", "a\n");
        Result result = grep("a", missing, folder.toString(), file);
        assertEquals(2, result.exit());
        assertEquals(file + ":1:a\n", result.out());
        assertLinesMatch(
                Stream.of(missing, folder.toString()).map(name -> "grep: " + Pattern.quote(name) + " \\(.+\\)"),
                result.err().lines());
    }

    @Test
    void aBadPatternOrTooFewArgumentsGetOneLine() throws Exception {
        assertEquals(new Result(2, "", "grep: bad pattern \"a(\": Unclosed group"), grep("a(", file("a", "a")));
        assertEquals(new Result(2, "", "usage: grep REGEX FILE..."), grep("a"));
    }

    @Test
    void aLineThatOverflowsTheMatcherIsAnError() throws Exception {
        Result result = grep("(a|bc)*d", file("long", "abc".repeat(300_000)));
        assertEquals(2, result.exit());
        assertTrue(result.err().contains("a line is too long for this pattern"), result.err());
    }

    @Test
    void anOutputThatFailsStopsTheSearches() throws Exception {
        String file = file("big", "x\n".repeat(5000));
        Writer closed = Writer.nullWriter();
        closed.close();
        Result result = grep(closed, "x", file, file, file);
        assertEquals(2, result.exit());
        assertTrue(result.err().startsWith("grep: cannot write the output"), result.err());
    }
}
