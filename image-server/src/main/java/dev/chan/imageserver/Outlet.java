package dev.chan.imageserver;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.chan.Chan;
import dev.chan.SendResult;
import dev.chan.Time;
import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Lines on their way to an output that may not be read. Giving it a line never waits: when too many are waiting already
 * the line is dropped, and the output says how many are missing, at the place of the gap.
 */
final class Outlet {
    /** More than the burst of lines that the load driver's "crowd" scenario makes. */
    static final int CAPACITY = 16_384;

    private static final int BATCH = 256;

    private record Line(long droppedBefore, String text) {}

    private final PrintWriter out;
    private final Chan<Line> lines;
    private final Thread writer;

    // Each dropped line is counted in just one place: here, or in the Line that follows the gap.
    private final AtomicLong dropped = new AtomicLong();

    Outlet(String name, PrintWriter out, int capacity) {
        this.out = out;
        this.lines = Chan.<Line>buffered(capacity).named(name);
        // Not a goroutine: one that is stuck in a write to a pipe keeps its carrier.
        this.writer = Thread.ofPlatform().name(name).daemon().unstarted(this::writeAll);
        writer.start();
    }

    void println(String text) {
        long gap = dropped.getAndSet(0);
        if (lines.trySend(new Line(gap, text)) != SendResult.SENT) {
            dropped.addAndGet(gap + 1);
        }
    }

    /** Prints an event after the time at which it happened, however much later it is written. */
    void log(String event) {
        println(stamped(event));
    }

    /** A stream whose lines go to this outlet, to stand in for {@code System.err}. */
    PrintStream asStream() {
        var splitter = new OutputStream() {
            // Guarded by the PrintStream, which makes one call at a time.
            private final ByteArrayOutputStream line = new ByteArrayOutputStream();

            @Override
            public void write(byte[] bytes, int offset, int length) {
                for (int i = 0; i < length; i++) {
                    write(bytes[offset + i]);
                }
            }

            @Override
            public void write(int b) {
                if (b == '\n') {
                    println(line.toString(UTF_8));
                    line.reset();
                } else if (b != '\r') {
                    line.write(b);
                }
            }
        };
        return new PrintStream(splitter, true, UTF_8);
    }

    /** Takes no more lines, and returns whether the output took the remaining ones in time. */
    boolean finish(Duration patience) throws InterruptedException {
        lines.close();
        return writer.join(patience);
    }

    private void writeAll() {
        List<Line> batch = new ArrayList<>(BATCH);
        try {
            for (Line first = lines.recvOrNull(); first != null; first = lines.recvOrNull()) {
                batch.add(first);
                if (lines.len() > 0) {
                    lines.recvBatch(batch, BATCH - 1);
                }
                write(batch);
                batch.clear();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        writeGap(dropped.getAndSet(0));
        out.flush();
    }

    private void write(List<Line> batch) {
        for (Line line : batch) {
            writeGap(line.droppedBefore());
            writeLine(line.text());
        }
        out.flush();
        if (lines.len() == 0) { // no line may ever follow, to tell of a gap at the end
            writeGap(dropped.getAndSet(0));
            out.flush();
        }
    }

    private void writeGap(long count) {
        if (count > 0) {
            writeLine(stamped("dropped " + count + " log lines: the output was not read in time"));
        }
    }

    private void writeLine(String text) {
        out.print(text + System.lineSeparator()); // println would flush
    }

    private static String stamped(String event) {
        return Time.now().truncatedTo(ChronoUnit.MILLIS) + " " + event;
    }
}
