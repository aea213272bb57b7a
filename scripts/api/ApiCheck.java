import japicmp.cmp.JApiCmpArchive;
import japicmp.cmp.JarArchiveComparator;
import japicmp.cmp.JarArchiveComparatorOptions;
import japicmp.model.AccessModifier;
import japicmp.model.JApiBehavior;
import japicmp.model.JApiClass;
import japicmp.model.JApiCompatibility;
import japicmp.model.JApiCompatibilityChange;
import japicmp.model.JApiCompatibilityChangeType;
import japicmp.model.JApiParameter;
import java.io.File;
import java.io.IOException;
import java.lang.module.ModuleDescriptor;
import java.lang.module.ModuleFinder;
import java.lang.reflect.Modifier;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.jspecify.annotations.NullMarked;

/**
 * {@code ApiCheck OLD_PATH NEW_PATH} prints each change that breaks a user's source or binary, and exits with 3 if there
 * is one. Each path is a class path that starts with the module's jar.
 *
 * <p>japicmp finds the changes. It knows nothing of modules or of sealed types, so the rules for those are here.
 */
@NullMarked
public final class ApiCheck {
    // Not 1, which is also what a crash gives.
    private static final int BROKEN = 3;

    // These break only those who implement or extend the type.
    private static final Set<JApiCompatibilityChangeType> NEW_DUTIES = EnumSet.of(
            JApiCompatibilityChangeType.METHOD_ADDED_TO_INTERFACE,
            JApiCompatibilityChangeType.METHOD_ABSTRACT_ADDED_TO_CLASS,
            JApiCompatibilityChangeType.METHOD_ABSTRACT_ADDED_IN_SUPERCLASS,
            JApiCompatibilityChangeType.METHOD_ABSTRACT_ADDED_IN_IMPLEMENTED_INTERFACE,
            JApiCompatibilityChangeType.METHOD_NOW_ABSTRACT,
            JApiCompatibilityChangeType.METHOD_ABSTRACT_NOW_DEFAULT);

    private final Version before;
    private final Version after;
    private final SortedSet<String> breaks = new TreeSet<>();
    private int compared;

    private ApiCheck(Version before, Version after) {
        this.before = before;
        this.after = after;
    }

    public static void main(String[] args) throws IOException, ClassNotFoundException {
        var check = new ApiCheck(Version.of(args[0]), Version.of(args[1]));
        check.compare();
        if (check.compared == 0) {
            throw new IllegalArgumentException("there is no public type to compare in " + check.before.jar());
        }
        check.breaks.forEach(System.out::println);
        System.exit(check.breaks.isEmpty() ? 0 : BROKEN);
    }

    private void compare() throws ClassNotFoundException {
        for (String name : before.exports()) {
            if (!after.exports().contains(name)) {
                breaks.add(name + ": PACKAGE_NO_LONGER_EXPORTED");
            }
        }
        var options = new JarArchiveComparatorOptions();
        options.setAccessModifier(AccessModifier.PROTECTED);
        options.setClassPathMode(JarArchiveComparatorOptions.ClassPathMode.TWO_SEPARATE_CLASSPATHS);
        options.setOldClassPath(before.path());
        options.setNewClassPath(after.path());
        for (JApiClass type : new JarArchiveComparator(options).compare(before.archive(), after.archive())) {
            if (type.getOldClass().isPresent() && before.shows(before.load(type.getFullyQualifiedName()))) {
                compare(type);
                compared++;
            }
        }
    }

    private void compare(JApiClass type) throws ClassNotFoundException {
        String name = type.getFullyQualifiedName();
        Class<?> old = before.load(name);
        if (type.getNewClass().isEmpty()) {
            breaks.add(name + ": CLASS_REMOVED");
            return;
        }
        boolean open = before.isOpen(old);
        note(name, type, open);
        note(name, type.getSuperclass(), open);
        for (var supertype : type.getInterfaces()) {
            boolean wasHidden = Arrays.stream(old.getInterfaces())
                    .anyMatch(each -> each.getName().equals(supertype.getFullyQualifiedName()) && !before.shows(each));
            if (!wasHidden) {
                note(name, supertype, open);
            }
        }
        for (var field : type.getFields()) {
            if (isVisible(field.getAccessModifier().getOldModifier().orElse(AccessModifier.PUBLIC))) {
                note(name + "." + field.getName(), field, open);
            }
        }
        type.getConstructors().forEach(constructor -> compare(name, constructor, List.of(), open));
        type.getMethods().forEach(method -> compare(name, method, List.of(method.getReturnType()), open));
        compareSubtypes(old, after.load(name));
    }

    private void compare(String owner, JApiBehavior member, List<JApiCompatibility> results, boolean open) {
        if (!isVisible(member.getAccessModifier().getOldModifier().orElse(AccessModifier.PUBLIC))) {
            return;
        }
        String name = member.getParameters().stream()
                .map(JApiParameter::getType)
                .collect(Collectors.joining(", ", owner + "." + member.getName() + "(", ")"));
        note(name, member, open);
        member.getParameters().forEach(parameter -> note(name, parameter, open));
        results.forEach(result -> note(name, result, open));
    }

    private void compareSubtypes(Class<?> old, Class<?> now) {
        if (before.isOpen(old) && !old.isSealed() && now.isSealed()) {
            breaks.add(old.getName() + ": CLASS_NOW_SEALED");
        }
        // A switch that named every case, and so needed no default, must still be exhaustive.
        boolean switchable = old.isEnum()
                || (old.isSealed()
                        && Arrays.stream(old.getPermittedSubclasses()).allMatch(before::shows));
        if (switchable && !cases(old).containsAll(cases(now))) {
            breaks.add(old.getName() + ": CASE_ADDED");
        }
    }

    private void note(String name, JApiCompatibility element, boolean open) {
        for (JApiCompatibilityChange change : element.getCompatibilityChanges()) {
            boolean compatible = change.isBinaryCompatible() && change.isSourceCompatible();
            if (!compatible && (open || !NEW_DUTIES.contains(change.getType()))) {
                breaks.add(name + ": " + change.getType());
            }
        }
    }

    private static boolean isVisible(AccessModifier access) {
        return access == AccessModifier.PUBLIC || access == AccessModifier.PROTECTED;
    }

    private static List<String> cases(Class<?> type) {
        if (type.isEnum()) {
            return Arrays.stream(type.getFields())
                    .filter(field -> field.isEnumConstant())
                    .map(field -> field.getName())
                    .toList();
        }
        return type.isSealed()
                ? Arrays.stream(type.getPermittedSubclasses()).map(Class::getName).toList()
                : List.of(type.getName());
    }

    /** One build of a module, with what it depends on. */
    private record Version(List<String> path, Set<String> exports, ClassLoader loader) {
        static Version of(String classPath) throws IOException {
            List<String> path = List.of(classPath.split(File.pathSeparator));
            List<URL> urls = new ArrayList<>();
            for (String entry : path) {
                urls.add(Path.of(entry).toUri().toURL());
            }
            Set<String> exports = ModuleFinder.of(Path.of(path.getFirst())).findAll().stream()
                    .flatMap(module -> module.descriptor().exports().stream())
                    .filter(export -> !export.isQualified())
                    .map(ModuleDescriptor.Exports::source)
                    .collect(Collectors.toSet());
            return new Version(
                    path, exports, new URLClassLoader(urls.toArray(URL[]::new), ClassLoader.getPlatformClassLoader()));
        }

        String jar() {
            return path.getFirst();
        }

        JApiCmpArchive archive() {
            return new JApiCmpArchive(new File(jar()), "0");
        }

        Class<?> load(String name) throws ClassNotFoundException {
            return Class.forName(name, false, loader);
        }

        /** Whether a user can name the type. */
        boolean shows(Class<?> type) {
            boolean ours = loader.equals(type.getClassLoader())
                    && type.getProtectionDomain().getCodeSource().getLocation().getPath()
                            .equals(Path.of(jar()).toUri().getRawPath());
            return (type.getModifiers() & (Modifier.PUBLIC | Modifier.PROTECTED)) != 0
                    && (!ours || exports.contains(type.getPackageName()))
                    && (type.getEnclosingClass() == null || shows(type.getEnclosingClass()));
        }

        /** Whether a user can implement or extend the type, be it through a subtype. */
        boolean isOpen(Class<?> type) {
            if (type.isSealed()) {
                return Arrays.stream(type.getPermittedSubclasses()).anyMatch(this::isOpen);
            }
            return shows(type) && !Modifier.isFinal(type.getModifiers());
        }
    }
}
