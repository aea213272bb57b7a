package dev.chan.agent;

import dev.chan.agent.hooks.Participants;
import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.lang.instrument.UnmodifiableClassException;
import java.net.URL;
import java.security.ProtectionDomain;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.tree.ClassNode;

/**
 * Decides how each class is rewritten. It is registered as able to retransform, which makes it run after JaCoCo whatever the
 * order of the flags: JaCoCo knows a class by a checksum of the bytes that it was given.
 *
 * <p>It runs while classes load, the JDK's lambda machinery among them, so the agent's rewriting code uses no lambdas.
 */
public final class Transformer implements ClassFileTransformer {
    private static final List<String> HOOKS = List.of(
            "Participants", "JdkInternals", "Steps", "Monitors", "Parks", "Clocks", "Threads", "Pools", "OutsideJobs");

    // Tools around a test rather than parts of its program, and JCTools, which is inside the library's channels.
    private static final List<String> LEFT_ALONE = List.of(
            "java/",
            "jdk/",
            "sun/",
            "com/sun/",
            "com/intellij/",
            "net/bytebuddy/",
            "org/apache/maven/",
            "org/gradle/",
            "org/jacoco/",
            "org/jctools/",
            "org/jetbrains/kotlinx/lincheck/",
            "org/jetbrains/lincheck/",
            "org/junit/",
            "org/mockito/",
            "org/opentest4j/",
            "org/testng/",
            "worker/org/gradle/");

    // Their locks and clocks are simulated, but they have no steps. They set themselves up when first used, so their
    // steps would differ between a search and the replay of its seed.
    private static final List<String> LOGGERS =
            List.of("ch/qos/logback/", "org/apache/commons/logging/", "org/apache/logging/", "org/slf4j/");

    private static final Set<String> LIBRARY_PACKAGES =
            Set.of("", "interop/", "pipe/", "pubsub/", "sync/", "task/", "test/");

    private static final AtomicBoolean INSTALLED = new AtomicBoolean();

    private final Set<String> warnedOf = Collections.synchronizedSet(new HashSet<>());
    private final Map<ClassLoader, ClassIndex> indexes = Collections.synchronizedMap(new WeakHashMap<>());

    // Another agent may retransform these, and a loaded class cannot gain a method or lose a modifier.
    private final Set<Class<?>> loadedEarlier = Collections.newSetFromMap(new WeakHashMap<>());

    private final Instrumentation jvm;

    private Transformer(Instrumentation jvm) {
        this.jvm = jvm;
    }

    /** Public, since {@link Premain} may come from another class loader. A second call does nothing. */
    public static void install(Instrumentation jvm) {
        if (INSTALLED.getAndSet(true)) {
            return;
        }
        Set<Module> agent = Set.of(Participants.class.getModule());
        Map<String, Set<Module>> opens = Map.of("java.util.concurrent", agent, "java.util.concurrent.locks", agent);
        jvm.redefineModule(Object.class.getModule(), agent, Map.of(), opens, Set.of(), Map.of());
        try {
            for (String hooks : HOOKS) {
                Class.forName("dev.chan.agent.hooks." + hooks);
            }
            // The JVM shows no transformer what loads during a transformation, so what that may need is loaded now.
            for (String name : JdkRewriter.NEEDED_WHILE_LOADING) {
                Class.forName(name, false, null);
            }
            Participants.isSimulated();
        } catch (ClassNotFoundException e) {
            throw new LinkageError("chan-agent could not load " + e.getMessage(), e);
        }
        new Transformer(jvm).register();
    }

    private void register() {
        for (Class<?> type : jvm.getAllLoadedClasses()) {
            if (type.getClassLoader() != null) {
                loadedEarlier.add(type);
            }
        }
        jvm.addTransformer(this, true);
        List<Class<?>> jdks = new ArrayList<>();
        for (Class<?> type : jvm.getAllLoadedClasses()) {
            if (type.getClassLoader() == null
                    && jvm.isModifiableClass(type)
                    && JdkRewriter.covers(type.getName().replace('.', '/'))) {
                jdks.add(type);
            }
        }
        try {
            jvm.retransformClasses(jdks.toArray(new Class<?>[0]));
        } catch (UnmodifiableClassException e) {
            throw new LinkageError("chan-agent cannot rewrite this JDK", e);
        }
    }

    @Override
    public byte @Nullable [] transform(
            Module module,
            @Nullable ClassLoader loader,
            @Nullable String name,
            @Nullable Class<?> again,
            @Nullable ProtectionDomain domain,
            byte[] bytes) {
        if (name == null || (loader == null ? !JdkRewriter.covers(name) : isLeftAlone(loader, name, again))) {
            return null;
        }
        Participants.enterRealTime();
        try {
            if (LibraryLinker.covers(name)) {
                // The JVM lets a rewritten class's module read the hooks, but too late for a superinterface.
                Set<Module> hooks = Set.of(Participants.class.getModule());
                jvm.redefineModule(module, hooks, Map.of(), Map.of(), Set.of(), Map.of());
            }
            return rewrite(loader, name, bytes);
        } catch (RuntimeException | LinkageError e) {
            if (warnedOf.add(name)) {
                System.err.println("WARNING: chan-agent cannot rewrite " + printable(name.replace('/', '.'))
                        + ", so a simulation will not see its locks, waits and clocks: " + printable(e.toString()));
            }
            return null;
        } finally {
            Participants.exitRealTime();
        }
    }

    private boolean isLeftAlone(ClassLoader loader, String name, @Nullable Class<?> again) {
        synchronized (loadedEarlier) {
            if (again != null && loadedEarlier.contains(again)) {
                return true;
            }
        }
        return ClassLoader.getPlatformClassLoader().equals(loader) || startsWithAny(name, LEFT_ALONE);
    }

    private byte @Nullable [] rewrite(@Nullable ClassLoader loader, String name, byte[] bytes) {
        boolean links = LibraryLinker.covers(name);
        if (loader != null && !links && isLibrarys(loader, name)) {
            return null;
        }
        var reader = new ClassReader(bytes);
        var type = new ClassNode();
        reader.accept(type, ClassReader.EXPAND_FRAMES);
        boolean changed;
        if (loader == null) {
            changed = new JdkRewriter(type).rewrite();
        } else if (links) {
            changed = LibraryLinker.link(type);
        } else {
            var classes = new ClassIndex.View(indexOf(loader), loader, type);
            changed = new ProgramRewriter(type, reader, classes, !startsWithAny(name, LOGGERS)).rewrite();
        }
        if (!changed) {
            return null;
        }
        if (loader != null) {
            checkHooksAreVisible(loader);
        }
        var writer = new ClassWriter(reader, ClassWriter.COMPUTE_MAXS);
        type.accept(writer);
        return writer.toByteArray();
    }

    private ClassIndex indexOf(ClassLoader loader) {
        var fresh = new ClassIndex();
        ClassIndex known = indexes.putIfAbsent(loader, fresh);
        return known == null ? fresh : known;
    }

    private static void checkHooksAreVisible(ClassLoader loader) {
        try {
            Class.forName(Participants.class.getName(), false, loader);
        } catch (ClassNotFoundException e) {
            throw new IllegalStateException("its class loader does not delegate to the boot class path", e);
        }
    }

    /** The library has steps of its own. Tests share its packages, and a program packed into one jar shares its jar. */
    private static boolean isLibrarys(ClassLoader loader, String name) {
        if (!name.startsWith("dev/chan/")) {
            return false;
        }
        String subpackage = name.substring("dev/chan/".length(), name.lastIndexOf('/') + 1);
        return (subpackage.startsWith("internal/") || LIBRARY_PACKAGES.contains(subpackage))
                && rootOf(loader, name).equals(rootOf(loader, "dev/chan/Chan"));
    }

    private static String rootOf(ClassLoader loader, String name) {
        URL file = loader.getResource(name + ".class");
        String url = file == null ? "" : file.toString();
        return url.substring(0, Math.max(url.lastIndexOf("dev/chan/"), 0));
    }

    static boolean startsWithAny(String name, List<String> prefixes) {
        for (String prefix : prefixes) {
            if (name.startsWith(prefix)) {
                return true;
            }
        }
        return false;
    }

    private static String printable(String text) {
        var result = new StringBuilder(text);
        for (int i = 0; i < result.length(); i++) {
            if (Character.isISOControl(result.charAt(i))) {
                result.setCharAt(i, '?');
            }
        }
        return result.toString();
    }
}
