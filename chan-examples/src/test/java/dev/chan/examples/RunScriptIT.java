package dev.chan.examples;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The script and the packaged jar, from another folder and in the C locale. */
@Timeout(600)
class RunScriptIT {
    private record Result(int exit, String output) {}

    @TempDir
    private Path folder;

    // The arguments go through a file, since this JVM's own locale may not be able to pass them.
    private Result run(String arguments) throws IOException, InterruptedException {
        Files.writeString(folder.resolve("call.sh"), "exec \"$1\" " + arguments);
        var builder = new ProcessBuilder(
                        "bash", "call.sh", Path.of("run.sh").toAbsolutePath().toString())
                .directory(folder.toFile())
                .redirectErrorStream(true);
        builder.environment().put("LC_ALL", "C");
        Process process = builder.start();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        return new Result(process.waitFor(), output);
    }

    @Test
    void passesOnArgumentsAndTheExitCode() throws Exception {
        Files.writeString(folder.resolve("a b.txt"), "one\nGröße\n");
        assertEquals(new Result(0, "a b.txt:2:Größe\n"), run("grep öß 'a b.txt'"));
        assertEquals(new Result(1, ""), run("grep absent 'a b.txt'"));
    }

    @Test
    void anUnknownNameGetsOneLine() throws Exception {
        assertEquals(
                new Result(2, "there is no example called \"nope\"; run without arguments to list them\n"),
                run("nope"));
    }
}
