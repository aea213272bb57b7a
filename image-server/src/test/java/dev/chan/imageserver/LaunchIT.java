package dev.chan.imageserver;

import static org.junit.jupiter.api.Assertions.assertEquals;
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
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** scripts/launch.sh: finding a JDK, and building what is missing or stale. */
@DisabledOnOs(OS.WINDOWS)
class LaunchIT {
    private static final String SOURCE = "set -euo pipefail; source \"$ROOT/scripts/launch.sh\"; ";
    private static final String BUILD = SOURCE + "find_java; build image-server";
    private static final Outcome QUIET = new Outcome(0, "", "");

    private Checkout checkout;

    @BeforeEach
    void checkOut(@TempDir Path folder) throws IOException {
        checkout = new Checkout(folder);
    }

    @AfterEach
    void endProcesses() {
        checkout.close();
    }

    @Test
    void anOlderJdkAndAJreArePassedOver() throws Exception {
        fakeJdk("old", "17.0.15");
        fakeJdk("older", "1.8.0_402");
        Files.delete(fakeJdk("jre", "25").resolve("bin/javac"));
        fakeJdk("new one", "21");
        assertEquals(
                new Outcome(0, "new one/bin/java\n", ""),
                checkout.run(SOURCE + "jdk_candidates() { printf '%s\\n' '' old older jre 'new one'; };"
                        + " find_java; echo \"$java\""));
    }

    @Test
    void javaHomeComesFirstAndThenThePath() throws Exception {
        Path home = fakeJdk("home", "22").toRealPath();
        Path onPath = fakeJdk("path", "23").toRealPath();
        fakeJdk("old", "17");
        String find = SOURCE + "PATH=$PWD/path/bin:$PATH; JAVA_HOME=$(pwd -P)/%s; find_java; echo \"$java_home\"";
        assertEquals(home + "\n", checkout.run(find.replace("%s", "home")).out());
        assertEquals(onPath + "\n", checkout.run(find.replace("%s", "old")).out());
    }

    @Test
    void withNoJdkOneLineSaysWhatToInstall() throws Exception {
        fakeJdk("old", "17.0.15");
        checkout.run(SOURCE + "jdk_candidates() { echo old; }; find_java").assertFailed(1, "JDK 21 or later");
    }

    @ParameterizedTest
    @CsvSource({
        "true, 1",
        "touch chan-nats/src/main/Source.java, 1",
        "touch image-server/src/main/Source.java, 2",
        "touch chan-core/src/main/Source.java, 2",
        "rm chan-core/src/main/Source.java, 2",
        "touch pom.xml, 2",
        "rm image-server/target/image-server.jar, 2"
    })
    void itBuildsAgainOnlyAfterAChangeThatMatters(String change, int builds) throws Exception {
        assertEquals(QUIET, checkout.run(BUILD));
        assertEquals(QUIET, checkout.run("cd \"$ROOT\" && find . -exec touch -t 202001010000 {} + && " + change));
        assertEquals(QUIET, checkout.run(BUILD));
        assertEquals(builds, checkout.builds());
    }

    @Test
    void anEditDuringTheBuildLeavesTheJarStale() throws Exception {
        checkout.mavenFirstDoes("sleep 1; touch \"$ROOT/pom.xml\"");
        assertEquals(QUIET, checkout.run(BUILD));
        checkout.mavenFirstDoes("");
        assertEquals(QUIET, checkout.run(BUILD));
        assertEquals(2, checkout.builds());
    }

    @Test
    void severalStartedAtOnceBuildOnce() throws Exception {
        // The build lasts until all four have made their work folders, and so have found the jar missing.
        checkout.mavenFirstDoes("until [ $(ls -d ../launch.?????? | wc -l) -ge 4 ]; do sleep 0.1; done");
        List<Process> builds = new ArrayList<>();
        for (int i = 0; i < 4; i++) {
            builds.add(checkout.start(BUILD + "; cmp \"$JAR\" \"$ROOT/image-server/target/image-server.jar\""));
        }
        for (Process build : builds) {
            assertEquals(QUIET, Checkout.outcome(build));
        }
        assertEquals(1, checkout.builds());
        assertEquals(
                "image-server.jar\n",
                checkout.run("ls \"$ROOT/image-server/target\"").out());
    }

    @Test
    void theLockOfADeadProcessIsTakenOver() throws Exception {
        assertEquals(QUIET, checkout.run("cd \"$ROOT/image-server\"; mkdir target; ln -s $$ target/launch.lock"));
        assertEquals(QUIET, checkout.run(BUILD));
        assertEquals(1, checkout.builds());
    }

    @Test
    void aRebuildLeavesTheOldJarWholeForWhoeverHasItOpen() throws Exception {
        assertEquals(
                new Outcome(0, "old\n", ""),
                checkout.run("mkdir \"$ROOT/image-server/target\"; cd \"$_\"; echo old >image-server.jar;"
                        + " touch -t 202001010000 image-server.jar; exec 3<image-server.jar; " + BUILD
                        + "; cmp \"$JAR\" image-server.jar; cat <&3"));
    }

    @Test
    void aFailedBuildShowsMavensOutputAndLeavesNothing() throws Exception {
        checkout.mavenFirstDoes("exit 1");
        Outcome failed = checkout.run("\"$ROOT/server.sh\" --port 0");
        assertEquals(new Outcome(1, "", "chatter\nCould not build image-server.\n"), failed);
        assertEquals(QUIET, checkout.run("ls \"$ROOT/image-server/target\""));
    }

    private Path fakeJdk(String name, String version) throws IOException {
        Path home = checkout.elsewhere.resolve(name);
        Files.createDirectories(home.resolve("bin"));
        Files.writeString(home.resolve("release"), "JAVA_VERSION=\"" + version + "\"\n");
        for (String tool : List.of("bin/java", "bin/javac")) {
            assertTrue(Files.createFile(home.resolve(tool)).toFile().setExecutable(true));
        }
        return home;
    }
}
