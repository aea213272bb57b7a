package dev.chan.imageserver;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.chan.task.Go;
import java.io.IOException;
import java.io.PrintWriter;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.SocketException;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code ./server.sh}: the server as a process, with its options, its log and its orderly end. */
@Command(name = "server", description = "Answers each size that it is sent with the PNG of a checkerboard.")
final class ServerCommand implements Callable<Integer> {
    // The system cuts this down to the most that it allows.
    private static final int BACKLOG = 65_535;

    // How long each output may take over its last lines, before the process ends without them.
    private static final Duration LAST_LINES = Duration.ofSeconds(2);

    @Spec
    @SuppressWarnings("NullAway.Init") // picocli sets it
    CommandSpec spec;

    @Option(names = "--port", paramLabel = "PORT", description = "The port to listen on; 0 picks a free one.")
    int port = 8000;

    @Option(names = "--host", paramLabel = "HOST", description = "The address to listen on; 0.0.0.0 is all of them.")
    String host = InetAddress.getLoopbackAddress().getHostAddress();

    @Option(names = "--min-delay-ms", paramLabel = "MS", description = "The shortest sleep of a generation.")
    int minDelay = 0;

    @Option(names = "--max-delay-ms", paramLabel = "MS", description = "The longest sleep of a generation.")
    int maxDelay = 5000;

    @Option(names = "--max-size", paramLabel = "N", description = "The largest board, in squares a side.")
    int maxSize = 1000;

    @Option(names = "--max-connections", paramLabel = "N", description = "How many clients are served at once.")
    int maxConnections = 20_000;

    @Override
    public Integer call() throws Failure, InterruptedException {
        Main.requireRange(spec, "--port", port, 0, 65_535);
        Main.requireRange(spec, "--max-delay-ms", maxDelay, 0, Integer.MAX_VALUE);
        Main.requireRange(spec, "--min-delay-ms (at most --max-delay-ms)", minDelay, 0, maxDelay);
        Main.requireRange(spec, "--max-size", maxSize, 1, Checkerboard.MAX_SIZE);
        Main.requireRange(spec, "--max-connections", maxConnections, 1, 1_000_000);

        ServerSocket listener = listen();
        var out = new Outlet("standard output", spec.commandLine().getOut(), Outlet.CAPACITY);
        var err = new Outlet("standard error", spec.commandLine().getErr(), Outlet.CAPACITY);
        // A stack trace or a warning, whoever prints it, must not wait for a reader either.
        System.setErr(err.asStream());
        spec.root().commandLine().setErr(new PrintWriter(System.err, true, UTF_8));

        var server = new Server(
                listener, Limits.of(maxSize, maxConnections), new SlowGenerator(minDelay, maxDelay), out::log);
        Go.go(ServerCommand::rehearse).join();
        Runtime.getRuntime().addShutdownHook(new Thread(() -> stop(server, out, err)));

        out.println(
                "listening on " + Text.address(listener.getInetAddress().getHostAddress(), listener.getLocalPort()));
        server.run();
        return ExitCode.OK;
    }

    private ServerSocket listen() throws Failure {
        String cannot = "cannot listen on " + Text.address(host, port) + ": ";
        try {
            return new ServerSocket(port, BACKLOG, InetAddress.getByName(host));
        } catch (UnknownHostException e) {
            throw new Failure(cannot + "unknown host; check --host", e);
        } catch (IOException e) {
            throw new Failure(cannot + Text.reason(e) + "; choose another --port or --host", e);
        }
    }

    /**
     * The JDK opens descriptors of its own the first time that a virtual thread waits on a socket, and never recovers if
     * it cannot. So that first time is now, before clients can have used them all up.
     */
    private static void rehearse() throws IOException {
        try (var idle = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            Thread.currentThread().interrupt(); // ends the wait as soon as it has begun; a timeout might skip it
            idle.accept().close();
        } catch (SocketException expected) {
            // The wait was all that it was for.
        }
    }

    private static void stop(Server server, Outlet out, Outlet err) {
        try {
            try {
                server.stop();
            } catch (IOException e) {
                err.println("server: cannot stop in order: " + Text.reason(e));
            }
            out.finish(LAST_LINES);
            err.finish(LAST_LINES);
        } catch (InterruptedException e) {
            throw new IllegalStateException("the server did not stop in order", e);
        }
    }
}
