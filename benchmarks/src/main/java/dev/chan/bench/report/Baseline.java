package dev.chan.bench.report;

import dev.chan.bench.programs.Programs;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.zip.ZipFile;

/** Another build of chan-core, as a rival. */
record Baseline(Path jar, boolean hasChoose) {
    static Baseline of(Path jar) throws IOException {
        try (var zip = new ZipFile(jar.toFile())) {
            // Without this, the wrong jar would quietly race this build against itself.
            if (zip.getEntry("dev/chan/Chan.class") == null) {
                throw new IOException("it has no dev.chan.Chan");
            }
            return new Baseline(jar, zip.getEntry("dev/chan/Choice.class") != null);
        }
    }

    /** The program itself or, if that needs a {@code choose} which this jar lacks, its twin that uses a select. */
    String versionOf(String program) {
        return hasChoose ? program : program.replace(Programs.CHOOSE, "").replaceFirst("^choose", "oneshot");
    }

    /** A class path on which its classes hide those of this build. */
    String before(String classPath) {
        return jar + File.pathSeparator + classPath;
    }
}
