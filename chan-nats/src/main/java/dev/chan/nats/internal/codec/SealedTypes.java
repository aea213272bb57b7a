package dev.chan.nats.internal.codec;

import com.fasterxml.jackson.annotation.JsonAnySetter;
import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonFormat;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import com.fasterxml.jackson.annotation.JsonTypeName;
import com.fasterxml.jackson.annotation.JsonValue;
import java.lang.annotation.Annotation;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import tools.jackson.databind.annotation.JsonDeserialize;
import tools.jackson.databind.annotation.JsonSerialize;
import tools.jackson.databind.jsontype.NamedType;

/** Which sealed types have their members named in JSON, and by what names. A body can name no other class. */
final class SealedTypes {
    static final String TAG = "@type";

    /** With one of these, a class has chosen its own form. */
    private static final Set<Class<? extends Annotation>> OWN_FORM =
            Set.of(JsonTypeInfo.class, JsonSerialize.class, JsonDeserialize.class, JsonFormat.class);

    private static final Set<Class<? extends Annotation>> OWN_FORM_BY_MEMBER =
            Set.of(JsonValue.class, JsonCreator.class, JsonAnySetter.class);

    private SealedTypes() {}

    static boolean isTagged(Class<?> type) {
        return isChoice(type) && !Jackson.isJdks(type) && !hasOwnForm(type);
    }

    private static boolean isChoice(Class<?> type) {
        return type.isSealed() && Modifier.isAbstract(type.getModifiers()) && !type.isEnum();
    }

    /** The sealed type as whose member a record is written, so that listeners of either type can read it. */
    static Optional<Class<?>> familyOf(Class<?> type) {
        return type.isRecord() && !hasOwnForm(type)
                ? lineage(type).filter(SealedTypes::isTagged).findFirst()
                : Optional.empty();
    }

    static List<NamedType> members(Class<?> sealed) {
        return leaves(sealed)
                .distinct()
                .map(leaf -> new NamedType(leaf, name(leaf)))
                .toList();
    }

    /** The simple name, or where a relative has that too, the name within the package, or else the whole name. */
    static String name(Class<?> member) {
        JsonTypeName chosen = member.getAnnotation(JsonTypeName.class);
        if (chosen != null && !chosen.value().isEmpty()) {
            return chosen.value();
        }
        List<Class<?>> namesakes = lineage(member)
                .filter(SealedTypes::isTagged)
                .flatMap(SealedTypes::leaves)
                .filter(other -> !other.equals(member) && other.getSimpleName().equals(member.getSimpleName()))
                .toList();
        if (namesakes.isEmpty()) {
            return member.getSimpleName();
        }
        boolean clash = namesakes.stream().anyMatch(other -> inPackage(other).equals(inPackage(member)));
        return clash ? member.getName() : inPackage(member);
    }

    private static String inPackage(Class<?> type) {
        return type.getName().substring(type.getName().lastIndexOf('.') + 1).replace('$', '.');
    }

    private static Stream<Class<?>> leaves(Class<?> type) {
        if (!type.isSealed() || type.isEnum()) {
            return Stream.of(type);
        }
        Stream<Class<?>> below = Arrays.stream(type.getPermittedSubclasses()).flatMap(SealedTypes::leaves);
        return isChoice(type) ? below : Stream.concat(Stream.of(type), below);
    }

    /** The type and all its supertypes, outside the JDK. */
    private static Stream<Class<?>> lineage(Class<?> type) {
        Stream<Class<?>> parents =
                Stream.concat(Stream.ofNullable(type.getSuperclass()), Arrays.stream(type.getInterfaces()));
        return Stream.concat(
                Stream.of(type),
                parents.filter(parent -> !Jackson.isJdks(parent)).flatMap(SealedTypes::lineage));
    }

    private static boolean hasOwnForm(Class<?> type) {
        return lineage(type)
                .anyMatch(each -> hasAny(each, OWN_FORM)
                        || Stream.<AnnotatedElement[]>of(
                                        each.getDeclaredMethods(),
                                        each.getDeclaredFields(),
                                        each.getDeclaredConstructors())
                                .flatMap(Arrays::stream)
                                .anyMatch(member -> hasAny(member, OWN_FORM_BY_MEMBER)));
    }

    private static boolean hasAny(AnnotatedElement element, Set<Class<? extends Annotation>> kinds) {
        return kinds.stream().anyMatch(element::isAnnotationPresent);
    }
}
