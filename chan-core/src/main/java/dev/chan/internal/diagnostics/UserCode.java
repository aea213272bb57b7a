package dev.chan.internal.diagnostics;

import java.security.CodeSource;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Finds the user's line in a stack: the innermost that is neither the JDK's nor this library's.
 *
 * <p>A class is the library's if it is in one of its packages and also comes from one of its jars. Neither is enough:
 * tests share the packages, and an application packed into one jar shares the jar.
 */
public final class UserCode {
    private static final Pattern LIBRARY_PACKAGES = Pattern.compile(
            "dev\\.chan\\.((task|test|pipe|sync|interop|pubsub|nats)\\.)?(internal\\.(\\w+\\.)?)?[^.]+");
    private static final Set<String> LIBRARY_JARS = Stream.of(UserCode.class.getName(), "dev.chan.nats.NatsBroker")
            .flatMap(name -> jarOf(name).stream())
            .collect(Collectors.toUnmodifiableSet());
    private static final Map<String, Boolean> IS_LIBRARY = new ConcurrentHashMap<>();

    private UserCode() {}

    /** The user's line that led to this call. */
    public static Optional<StackTraceElement> caller() {
        return StackWalker.getInstance()
                .walk(frames ->
                        frames.filter(frame -> isUsers(frame.getClassName())).findFirst())
                .map(StackWalker.StackFrame::toStackTraceElement);
    }

    public static Optional<StackTraceElement> lineIn(StackTraceElement[] stack) {
        for (StackTraceElement frame : stack) {
            if (isUsers(frame.getClassName())) {
                return Optional.of(frame);
            }
        }
        return Optional.empty();
    }

    static boolean isUsers(String className) {
        if (className.startsWith("dev.chan.")) {
            return !className.startsWith("dev.chan.agent.hooks.")
                    && !IS_LIBRARY.computeIfAbsent(className, UserCode::isLibrary);
        }
        return !className.startsWith("java.") && !className.startsWith("jdk.") && !className.startsWith("sun.");
    }

    private static boolean isLibrary(String className) {
        return LIBRARY_PACKAGES.matcher(className).matches()
                && jarOf(className).filter(LIBRARY_JARS::contains).isPresent();
    }

    /** Where the class was loaded from, or nothing if the library's class loader does not know it. */
    private static Optional<String> jarOf(String className) {
        try {
            CodeSource source = Class.forName(className, false, UserCode.class.getClassLoader())
                    .getProtectionDomain()
                    .getCodeSource();
            return Optional.of(source == null ? "" : Objects.toString(source.getLocation()));
        } catch (ClassNotFoundException | LinkageError unknown) {
            return Optional.empty();
        }
    }
}
