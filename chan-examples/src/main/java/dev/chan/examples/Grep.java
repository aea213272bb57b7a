package dev.chan.examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.chan.ChanClosedException;
import dev.chan.RecvChan;
import dev.chan.pipe.Pipeline;
import dev.chan.pipe.Sink;
import java.io.BufferedReader;
import java.io.BufferedWriter;
import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.FileNotFoundException;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.PrintStream;
import java.io.Writer;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;

/**
 * {@code grep REGEX FILE...} prints {@code file:line:text} in UTF-8. It exits with 0 if a line matched, 1 if none did,
 * and 2 after any error.
 *
 * <p>Each file is searched by a stage of its own. The stages' channels travel down another channel in the order of the
 * files, so the output is in order, and the two buffers bound the open files and the memory.
 */
final class Grep {
    private static final int MATCHED = 0;
    private static final int NOT_MATCHED = 1;
    private static final int TROUBLE = 2;

    private record Search(String file, RecvChan<Finding> findings) {}

    private sealed interface Finding {}

    private record Match(long line, String text) implements Finding {}

    private record StrayBytes(long line) implements Finding {}

    private final Pattern pattern;
    private final Writer out;
    private final PrintStream err;
    private boolean matched;
    private boolean trouble;

    private Grep(Pattern pattern, Writer out, PrintStream err) {
        this.pattern = pattern;
        this.out = out;
        this.err = err;
    }

    public static void main(String[] args) {
        // System.out would hide a closed pipe, as under `| head`, and the search would go on.
        var out = new BufferedWriter(new OutputStreamWriter(new FileOutputStream(FileDescriptor.out), UTF_8));
        System.exit(run(List.of(args), out, System.err));
    }

    static int run(List<String> args, Writer out, PrintStream err) {
        if (args.size() < 2) {
            err.println("usage: grep REGEX FILE...");
            return TROUBLE;
        }
        try {
            var pattern = Pattern.compile(args.getFirst(), Pattern.UNICODE_CHARACTER_CLASS | Pattern.UNIX_LINES);
            return new Grep(pattern, out, err).searchAll(args.subList(1, args.size()));
        } catch (PatternSyntaxException e) {
            err.println("grep: bad pattern \"" + e.getPattern() + "\": " + e.getDescription());
        } catch (IOException e) {
            if (!"Broken pipe".equals(e.getMessage())) {
                err.println("grep: cannot write the output: " + e.getMessage());
            }
        }
        return TROUBLE;
    }

    private int searchAll(List<String> files) throws IOException {
        try (var pipe = new Pipeline().buffered(Runtime.getRuntime().availableProcessors())) {
            RecvChan<Search> searches = pipe.produce(next -> {
                for (String file : files) {
                    next.send(new Search(file, pipe.buffered(1024).produce(findings -> search(file, findings))));
                }
            });
            for (Search search : searches) {
                print(search);
            }
        }
        return trouble ? TROUBLE : matched ? MATCHED : NOT_MATCHED;
    }

    private void search(String file, Sink<Finding> findings) throws IOException, InterruptedException {
        try (var bytes = new FileInputStream(file)) {
            BufferedReader lines = TextInput.decode(bytes);
            boolean warned = false;
            long number = 0;
            for (String line = lines.readLine(); line != null; line = lines.readLine()) {
                number++;
                if (!warned && line.indexOf(TextInput.UNDECODABLE) >= 0) {
                    findings.send(new StrayBytes(number));
                    warned = true;
                }
                if (pattern.matcher(line).find()) {
                    findings.send(new Match(number, line));
                }
            }
        }
    }

    private void print(Search search) throws IOException {
        try {
            for (Finding finding : search.findings()) {
                switch (finding) {
                    case Match(long line, String text) -> {
                        out.write(search.file() + ":" + line + ":" + text + "\n");
                        matched = true;
                    }
                    case StrayBytes(long line) ->
                        complain(
                                search.file() + ":" + line
                                        + ": warning: undecodable bytes, read as U+FFFD; convert the file to UTF-8 to match them");
                }
                if (search.findings().len() == 0) {
                    out.flush(); // The next one may be long in coming.
                }
            }
        } catch (ChanClosedException failed) {
            trouble = true;
            complain(explain(search.file(), Objects.requireNonNull(failed.getCause())));
        }
    }

    private void complain(String message) throws IOException {
        out.flush();
        err.println("grep: " + message);
    }

    private static String explain(String file, Throwable failure) {
        return switch (failure) {
            case FileNotFoundException e -> String.valueOf(e.getMessage()); // It names the file and the reason.
            case IOException e -> file + ": " + e.getMessage();
            case StackOverflowError e -> file + ": a line is too long for this pattern; try [ab]* for (a|b)*";
            default -> file + ": " + failure;
        };
    }
}
