package dev.chan.internal.diagnostics;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.stream.Collectors.toSet;

import com.sun.management.HotSpotDiagnosticMXBean;
import dev.chan.internal.time.ServiceThread;
import dev.chan.internal.time.SystemClock;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The JDK's thread dump, which alone lists virtual threads. It takes some 13 µs a thread, and on JDK 25 all virtual
 * threads must be {@linkplain CarrierHold paused} for it. So one is taken only where it is known to be small.
 */
final class ThreadDump {
    static final int MOST_THREADS = 5_000;

    // The JSON form has one value a line and escapes line breaks, so no thread's name can pass for an id or a frame.
    private static final Pattern ID = Pattern.compile("\\s*\"tid\": \"?(\\d{1,18})\"?,?");
    private static final Pattern FRAME = Pattern.compile("\\s*\"(?:[^\"(]*/)?([^\"(/]+)\\([^\"]*\\)\",?");

    // All dumps together take a twentieth of the time at most, beyond a first 300 ms.
    private static final int REST_PER_DUMP = 20;
    private static final long REST_IN_HAND = REST_PER_DUMP * 300_000_000L;

    // Static, since the budget is the JVM's. Guarded by the class, which only platform threads lock.
    private static long restedAt = -REST_IN_HAND;

    /** A thread, and the methods on its stack. */
    record Entry(long id, List<String> frames) {
        boolean isIn(String method) {
            return frames.contains(method);
        }
    }

    /** Its message is a clause for the user. */
    static final class UnavailableException extends Exception {
        private static final long serialVersionUID = 1;

        UnavailableException(String why) {
            super(why, null, false, false);
        }
    }

    private ThreadDump() {}

    /** The virtual threads, and any platform thread that ended meanwhile. */
    static List<Entry> take(long goroutinesEnded) throws UnavailableException {
        if (ModuleLayer.boot().findModule("jdk.management").isEmpty()) {
            throw new UnavailableException("listing them takes the module jdk.management");
        }
        if (!System.getProperty("jdk.trackAllThreads", "").matches("(?i)(true)?")) {
            throw new UnavailableException("jdk.trackAllThreads is off");
        }
        var dump = new CompletableFuture<List<Entry>>();
        // On a platform thread, since the caller may be a virtual one, which could not run during a hold.
        ServiceThread.newPlatform("chan-thread-dump", () -> {
                    try {
                        dump.complete(takeInTurn(goroutinesEnded));
                    } catch (Throwable e) {
                        dump.completeExceptionally(e);
                    }
                })
                .start();
        Throwable failure = dump.handle((entries, thrown) -> thrown).join();
        if (failure != null) {
            throw failure instanceof UnavailableException known
                    ? known
                    : new UnavailableException("a thread dump failed with " + failure);
        }
        return dump.join();
    }

    private static synchronized List<Entry> takeInTurn(long goroutinesEnded) throws Exception {
        if (mostVirtualThreads(goroutinesEnded) > MOST_THREADS) {
            throw new UnavailableException("this JVM may have too many to list without holding them up");
        }
        if (SystemClock.nanos() < restedAt) {
            throw new UnavailableException("the last thread dump was too recent for another");
        }
        var diagnostics = ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class);
        Path folder = Files.createTempDirectory("chan-threads").toAbsolutePath();
        Path file = folder.resolve("dump");
        try {
            var hold = new CarrierHold();
            long began = SystemClock.nanos();
            try (hold) {
                if (!hold.acquire()) {
                    throw new UnavailableException("a virtual thread that keeps its carrier prevents a thread dump");
                }
                diagnostics.dumpThreads(file.toString(), HotSpotDiagnosticMXBean.ThreadDumpFormat.JSON);
            } finally {
                long now = SystemClock.nanos();
                restedAt = Math.max(restedAt, now - REST_IN_HAND) + REST_PER_DUMP * (now - began);
            }
            List<Entry> entries = read(file);
            Set<Long> platform = JdkThreads.allPlatformThreads().stream()
                    .map(Thread::threadId)
                    .collect(toSet());
            entries.removeIf(entry -> platform.contains(entry.id()) || hold.uses(entry.id()));
            return entries;
        } finally {
            Files.deleteIfExists(file);
            Files.delete(folder);
        }
    }

    /**
     * The JVM does not count its virtual threads. But there are no more than it has given ids to, less the threads that
     * are known to be something else or to have ended. The library's platform threads are in two of those counts, of
     * which only the greater is therefore used.
     */
    private static long mostVirtualThreads(long goroutinesEnded) {
        long others =
                Math.max(ManagementFactory.getThreadMXBean().getTotalStartedThreadCount(), ServiceThread.madeAtLeast());
        return ThreadIds.next() - goroutinesEnded - others;
    }

    private static List<Entry> read(Path file) throws IOException {
        List<Entry> entries = new ArrayList<>();
        try (var lines = Files.newBufferedReader(file, ISO_8859_1)) {
            for (String line = lines.readLine(); line != null; line = lines.readLine()) {
                Matcher id = ID.matcher(line);
                Matcher frame = FRAME.matcher(line);
                if (id.matches()) {
                    entries.add(new Entry(Long.parseLong(id.group(1)), new ArrayList<>()));
                } else if (frame.matches() && !entries.isEmpty()) {
                    entries.getLast().frames().add(frame.group(1));
                }
            }
        }
        // An empty list would prove a deadlock, so make sure that this JDK's format was understood.
        long self = Thread.currentThread().threadId();
        if (entries.stream()
                .noneMatch(entry -> entry.id() == self && !entry.frames().isEmpty())) {
            throw new IOException("its format is not known");
        }
        return entries;
    }
}
