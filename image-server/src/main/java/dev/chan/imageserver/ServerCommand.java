package dev.chan.imageserver;

import dev.chan.task.Go;
import java.io.IOException;
import java.io.PrintWriter;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.SocketException;
import java.net.UnknownHostException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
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
        PrintWriter out = spec.commandLine().getOut();
        var server = new Server(
                listener,
                Limits.of(maxSize, maxConnections),
                new SlowGenerator(minDelay, maxDelay),
                event -> out.println(Instant.now().truncatedTo(ChronoUnit.MILLIS) + " " + event));
        Go.go(ServerCommand::rehearse).join();
        Runtime.getRuntime().addShutdownHook(new Thread(() -> stop(server)));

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

    private static void stop(Server server) {
        try {
            server.stop();
        } catch (IOException | InterruptedException e) {
            throw new IllegalStateException("the server did not stop in order", e);
        }
    }
}
