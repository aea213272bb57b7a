package dev.chan.bench.report;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * How every entrant is run.
 *
 * @param java the launcher of the JVMs that are measured
 * @param carriers how many threads run goroutines, in Java and in Go; 0 leaves it to them
 * @param crowd multiplies the number of goroutines
 * @param warmUpMillis with none, the figures mean nothing, and only show that all runs
 */
record Setup(Path java, List<String> jvmFlags, int carriers, int crowd, int warmUpMillis, int measureMillis) {
    Setup withCarriers(int count) {
        return new Setup(java, jvmFlags, count, crowd, warmUpMillis, measureMillis);
    }

    Setup withCrowd(int times) {
        return new Setup(java, jvmFlags, carriers, times, warmUpMillis, measureMillis);
    }

    Setup measuringLonger(int times) {
        return new Setup(java, jvmFlags, carriers, crowd, warmUpMillis, measureMillis * times);
    }

    List<String> allJvmFlags() {
        List<String> flags = new ArrayList<>(jvmFlags);
        if (carriers > 0) {
            flags.add("-Djdk.virtualThreadScheduler.parallelism=" + carriers);
        }
        return flags;
    }

    Map<String, String> goEnvironment() {
        return carriers > 0 ? Map.of("GOMAXPROCS", Integer.toString(carriers)) : Map.of();
    }
}
