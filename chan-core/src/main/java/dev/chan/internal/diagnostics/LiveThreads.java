package dev.chan.internal.diagnostics;

import static java.util.Objects.requireNonNull;

import com.sun.management.HotSpotDiagnosticMXBean;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.lang.management.ManagementFactory;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Lists the threads of the JVM. */
public final class LiveThreads {
    private static final Pattern WHOLE_NAME = Pattern.compile("#(\\d{1,18}) \"(.*)\"[^\"]*");
    private static final Pattern ANY_THREAD = Pattern.compile("#(\\d{1,18}) \".*");
    private static final Set<Thread> WATCHING = ConcurrentHashMap.newKeySet();

    private LiveThreads() {}

    /** Notes that the calling thread has begun, or ceased, to do nothing but watch a run. */
    public static void setWatching(boolean watching) {
        if (watching) {
            WATCHING.add(Thread.currentThread());
        } else {
            WATCHING.remove(Thread.currentThread());
        }
    }

    static boolean isWatching(Thread thread) {
        return WATCHING.contains(thread);
    }

    static boolean isCarrier(Thread thread) {
        ThreadGroup group = thread.getThreadGroup();
        return group != null && group.getName().equals("CarrierThreads");
    }

    static List<Thread> platform() {
        ThreadGroup root = requireNonNull(Thread.currentThread().getThreadGroup());
        while (root.getParent() != null) {
            root = root.getParent();
        }
        for (int room = 2 * root.activeCount() + 16; ; room *= 2) {
            var threads = new Thread[room];
            int count = root.enumerate(threads);
            if (count < room) {
                return Arrays.asList(threads).subList(0, count);
            }
        }
    }

    /**
     * The names of the virtual threads from an id on, by id. The JDK lists them only in a thread dump, which it writes
     * only to a file. Empty if that cannot be had: there is no module jdk.management, say, or no temporary folder,
     * or no {@link CarrierHold}.
     */
    static Optional<Map<Long, String>> virtualSince(long firstId) {
        if ("false".equals(System.getProperty("jdk.trackAllThreads"))) {
            return Optional.empty();
        }
        try {
            Path folder = Files.createTempDirectory("chan-threads").toAbsolutePath();
            Path file = folder.resolve("dump");
            try {
                return tryDump(file) ? Optional.of(read(file, firstId)) : Optional.empty();
            } finally {
                Files.deleteIfExists(file);
                Files.delete(folder);
            }
        } catch (IOException | RuntimeException | LinkageError unavailable) {
            return Optional.empty();
        }
    }

    /** Has the JDK write its thread dump to a new file, unless that is not safe now. */
    public static boolean tryDump(Path file) {
        HotSpotDiagnosticMXBean diagnostics = ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class);
        Runnable dump = () -> {
            try {
                diagnostics.dumpThreads(file.toString(), HotSpotDiagnosticMXBean.ThreadDumpFormat.TEXT_PLAIN);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        };
        if (CarrierHold.IS_NEEDED) {
            return CarrierHold.tryRun(dump);
        }
        dump.run();
        return true;
    }

    private static Map<Long, String> read(Path dump, long firstId) throws IOException {
        Map<Long, String> names = new HashMap<>();
        try (var lines =
                new BufferedReader(new InputStreamReader(Files.newInputStream(dump), StandardCharsets.UTF_8))) {
            for (String line = lines.readLine(); line != null; line = lines.readLine()) {
                Matcher thread = ANY_THREAD.matcher(line);
                if (thread.matches() && Long.parseLong(thread.group(1)) >= firstId) {
                    // A name may span lines, and is then left empty.
                    Matcher whole = WHOLE_NAME.matcher(line);
                    names.put(Long.parseLong(thread.group(1)), whole.matches() ? whole.group(2) : "");
                }
            }
        }
        platform().forEach(thread -> names.remove(thread.threadId()));
        return names;
    }
}
