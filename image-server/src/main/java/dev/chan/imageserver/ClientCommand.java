package dev.chan.imageserver;

import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code ./client.sh X}: the client's options and messages. */
@Command(name = "client", description = "Fetches the PNG of an X by X checkerboard from the server.")
final class ClientCommand implements Callable<Integer> {
    @Spec
    @SuppressWarnings("NullAway.Init") // picocli sets it
    CommandSpec spec;

    @Parameters(paramLabel = "X", description = "The size of the board, in squares a side.")
    @SuppressWarnings("NullAway.Init") // picocli sets it
    String sizeText;

    @Option(names = "--port", paramLabel = "PORT", description = "The server's port.")
    int port = 8000;

    @Option(names = "--host", paramLabel = "HOST", description = "The server's name or address.")
    String host = "localhost";

    @Option(names = "--output", paramLabel = "FILE", description = "Where to write the image, instead of X.png.")
    @Nullable
    Path output;

    @Option(
            names = "--timeout-ms",
            paramLabel = "MS",
            description = "How long the server may be silent; 0 is for ever.")
    int timeout = 120_000;

    @Override
    public Integer call() throws Failure {
        Main.requireRange(spec, "--port", port, 1, 65_535);
        Main.requireRange(spec, "--timeout-ms", timeout, 0, Integer.MAX_VALUE);
        int size = RequestParser.number(sizeText).orElse(0);
        if (size < 1) {
            throw new ParameterException(
                    spec.commandLine(),
                    "size must be a whole number from 1 to the server's limit (1000 by default), got "
                            + Text.quote(sizeText));
        }
        Path file = output != null ? output : Path.of(size + ".png");

        try (var download = Download.to(file)) {
            new Client(host, port, timeout).fetch(size, download);
            download.keep();
            // The image may itself be going to standard output, where a message would spoil it.
            var messages = download.isStream()
                    ? spec.commandLine().getErr()
                    : spec.commandLine().getOut();
            messages.println(
                    "finished: wrote the " + size + " by " + size + " board to " + Text.escape(file.toString()));
        }
        return ExitCode.OK;
    }
}
