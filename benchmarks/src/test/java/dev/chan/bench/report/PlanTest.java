package dev.chan.bench.report;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PlanTest {
    @TempDir
    Path folder;

    private Path jarOf(String... entries) throws IOException {
        Path jar = folder.resolve("other.jar");
        try (var zip = new ZipOutputStream(Files.newOutputStream(jar))) {
            for (String entry : entries) {
                zip.putNextEntry(new ZipEntry(entry));
            }
        }
        return jar;
    }

    private static Entrant.Java entrant(Plan plan, String program, String name) {
        return (Entrant.Java) plan.rows(List.of(program)).getFirst().entrants().stream()
                .filter(entrant -> entrant.name().equals(name))
                .findAny()
                .orElseThrow();
    }

    @Test
    void theBaselineRunsTheSameProgramWithItsOwnJarFirst() throws IOException {
        Path jar = jarOf("dev/chan/Chan.class", "dev/chan/Choice.class");
        var plan = new Plan(Baseline.of(jar));
        Entrant.Java ours = entrant(plan, "stages-choose", "Chan");
        Entrant.Java theirs = entrant(plan, "stages-choose", "baseline");
        assertEquals(ours.arguments(), theirs.arguments());
        assertEquals(jar + File.pathSeparator + ours.classPath(), theirs.classPath());
    }

    @Test
    void aBaselineWithoutChooseRunsTheTwinThatSelects() throws IOException {
        var plan = new Plan(Baseline.of(jarOf("dev/chan/Chan.class")));
        assertEquals(
                List.of("stages"), entrant(plan, "stages-choose", "baseline").arguments());
        assertEquals(
                List.of("oneshot4-100"),
                entrant(plan, "choose4-100", "baseline").arguments());
    }

    @Test
    void aJarWithoutTheLibraryIsNoBaseline() throws IOException {
        Path sources = jarOf("dev/chan/Chan.java");
        assertThrows(IOException.class, () -> Baseline.of(sources));
    }

    @Test
    void theHeadlineMeanIsOverEveryRowAndTheCrowdsHaveTheirFloor() {
        Plan.Section everyday = new Plan(null).all().getFirst();
        assertEquals(
                everyday.rows().stream().map(Plan.Row::label).toList(),
                everyday.means().getFirst().rows());
        assertEquals(
                List.of("skynet", "daisy", "sieve", "fan-in", "hub"),
                everyday.rows().stream()
                        .filter(row -> row.entrants().getLast().name().equals(Plan.PLAIN))
                        .map(Plan.Row::label)
                        .toList());
    }

    @Test
    void theSetupReachesBothLanguages() {
        var setup = new Setup(Path.of("other-java"), List.of("-Xmx1g"), 64, 10, 5, 6);
        assertEquals(
                "other-java -Xmx1g -Djdk.virtualThreadScheduler.parallelism=64 -cp x.jar"
                        + " dev.chan.bench.programs.Measure daisy warm-up=5 measure=6 crowd=10",
                String.join(" ", new Entrant.Java("Chan", "x.jar", List.of("daisy")).command(setup)));
        assertEquals(Map.of("GOMAXPROCS", "64"), setup.goEnvironment());
    }
}
