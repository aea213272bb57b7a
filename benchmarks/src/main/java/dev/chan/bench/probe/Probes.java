package dev.chan.bench.probe;

import dev.chan.bench.jmh.PngBenchmark;
import java.io.IOException;
import java.util.List;

/** Runs each probe in a JVM of its own. With --smoke they are a hundredth of the size, and only show that they run. */
public final class Probes {
    private Probes() {}

    public static void main(String[] args) throws IOException, InterruptedException {
        if (args.length == 2) {
            System.out.println(run(args[0], Integer.parseInt(args[1])));
            return;
        }
        boolean smoke = List.of(args).equals(List.of("--smoke"));
        if (args.length > 0 && !smoke) {
            System.err.println("usage: run.sh probes [--smoke]");
            System.exit(2);
        }
        int divisor = smoke ? 100 : 1;
        fork("allocation", 1_000_000 / divisor);
        fork("png", 300 / divisor);
        fork("idle", 10_000 / divisor);
        fork("close", 100_000 / divisor);
        fork("close", 1_000_000 / divisor);
        fork("chain", 1_000_000 / divisor);
        if (Processes.hasGo()) {
            List<String> go =
                    List.of(Processes.goPeer("goroutines", 1_000_000 / divisor).split(" ", -1));
            System.out.printf("the same in Go: %s bytes each, %s ms for the pass%n", go.get(0), go.get(1));
        } else {
            System.out.println("Go is not installed, so it is left out.");
        }
    }

    private static void fork(String probe, int count) throws IOException, InterruptedException {
        System.out.println(Processes.java(Probes.class, probe, count));
    }

    private static String run(String probe, int count) throws IOException, InterruptedException {
        return switch (probe) {
            case "allocation" -> Allocation.report(count);
            case "png" -> pngBytes(count);
            case "idle" -> Crowds.idle(count);
            case "close" -> Crowds.close(count);
            case "chain" -> Crowds.chain(count);
            default -> throw new IllegalArgumentException("unknown probe: " + probe);
        };
    }

    private static String pngBytes(int size) throws IOException {
        var png = new PngBenchmark();
        png.size = size;
        return "a PNG of size " + size + ": " + png.chan().length + " bytes, and " + png.imageIo().length
                + " from ImageIO";
    }
}
