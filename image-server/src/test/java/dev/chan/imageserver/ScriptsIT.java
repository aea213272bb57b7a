package dev.chan.imageserver;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** server.sh, client.sh and the packaged jar, as real processes. */
@DisabledOnOs(OS.WINDOWS)
class ScriptsIT {
    private static final String SERVER = "exec \"$ROOT/server.sh\" --port 0 ";

    private final Log log = new Log();
    private Checkout checkout;
    private Process server;
    private int port;

    @BeforeEach
    void checkOut(@TempDir Path folder) throws IOException {
        checkout = new Checkout(folder);
    }

    @AfterEach
    void endProcesses() {
        checkout.close();
    }

    @Test
    void theScriptsFetchABoardFromAnyFolderAndThroughLinks() throws Exception {
        startServer("ln -s \"$ROOT/server.sh\" serve; exec ./serve --port 0 --max-delay-ms 50");
        assertTrue(server.info().command().orElseThrow().endsWith("/java"), "the script did not exec the JVM");

        checkout.run("ln -s '../my clone/client.sh' fetch; ./fetch 05 --port " + port)
                .assertFinished();

        Boards.assertEveryPixel(5, Files.readAllBytes(checkout.elsewhere.resolve("5.png")));
        log.await("generating size=5");
        log.await("generated size=5 clients=1");
        assertEquals(1, checkout.builds());
    }

    @Test
    void theJarRunsAloneAndCanWriteToAPipe() throws Exception {
        String java = "exec \"$JAVA_HOME/bin/java\" -jar copy.jar ";
        startServer("cp \"$JAR\" copy.jar; " + java + "server --port 0 --max-delay-ms 0");

        Outcome piped = checkout.run("mkfifo pipe; cat pipe >piped.png & (" + java + "client 3 --output pipe --port "
                + port + ") && wait && test -p pipe");

        assertEquals(new Outcome(0, "", "finished: wrote the 3 by 3 board to pipe\n"), piped);
        Boards.assertEveryPixel(3, Files.readAllBytes(checkout.elsewhere.resolve("piped.png")));
    }

    @Test
    void bothHaveHelpAndAVersion() throws Exception {
        assertTrue(checkout.run("\"$ROOT/server.sh\" --help").out().contains("--max-connections"));
        Outcome version = checkout.run("\"$ROOT/client.sh\" --version");
        assertTrue(version.out().matches("image-server \\d+\\.\\d+\\.\\d+\\S*\n"), version.toString());
    }

    @Test
    void aFailureIsOneLineAndANonZeroExit() throws Exception {
        startServer(SERVER + "--max-size 4");
        checkout.run("\"$ROOT/server.sh\" --port " + port).assertFailed(1, "cannot listen on 127.0.0.1:" + port);
        checkout.run("\"$ROOT/client.sh\" 5 --port " + port).assertFailed(1, "from 1 to 4, got \"5\"");
        assertFalse(Files.exists(checkout.elsewhere.resolve("5.png")));
    }

    @Test
    void sigtermLetsPendingRequestsFinish() throws Exception {
        startServer(SERVER + "--min-delay-ms 1500 --max-delay-ms 1500");
        Wire pending = Wire.to(port).send("5\n");
        log.await("generating size=5");

        assertTrue(server.toHandle().destroy());
        log.await("stopping");

        assertArrayEquals(Checkerboard.png(5), pending.reply());
        log.await("stopped");
        assertEquals(128 + 15, server.waitFor());
        assertEquals(List.of(), server.errorReader().lines().toList());
    }

    /** The clients come before any request has, so whatever the JDK sets up on first use finds no descriptor left. */
    @Test
    void theServerRecoversFromRunningOutOfDescriptors() throws Exception {
        startServer("ulimit -n 100; " + SERVER + "--max-delay-ms 0");
        List<Wire> clients = new ArrayList<>();
        for (int i = 0; i < 120; i++) {
            clients.add(Wire.to(port));
        }
        log.await("cannot accept");

        for (Wire client : clients) {
            client.send("2\n");
        }
        for (Wire client : clients) {
            assertArrayEquals(Checkerboard.png(2), client.reply());
        }
        assertArrayEquals(Checkerboard.png(5), Wire.to(port).send("5\n").reply());
    }

    private void startServer(String line) throws IOException {
        server = checkout.start(line);
        var out = server.inputReader();
        String ready = String.valueOf(out.readLine());
        assertTrue(ready.matches("listening on 127\\.0\\.0\\.1:\\d+"), ready);
        port = Integer.parseInt(ready.substring(ready.indexOf(':') + 1));
        Thread.ofPlatform().daemon().start(() -> {
            try {
                for (String next = out.readLine(); next != null; next = out.readLine()) {
                    log.accept(next);
                }
            } catch (IOException e) {
                log.accept("the log ended: " + e);
            }
        });
    }
}
