package dev.chan.nats.internal.codec;

import com.fasterxml.jackson.annotation.JsonIgnore;
import com.fasterxml.jackson.annotation.JsonIgnoreProperties;
import com.fasterxml.jackson.annotation.JsonIgnoreType;
import com.fasterxml.jackson.annotation.JsonIncludeProperties;
import com.fasterxml.jackson.annotation.JsonProperty;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.introspect.AnnotatedMember;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.util.ClassUtil;

/**
 * The fields that make up a class's value: all but those that are transient, or that an annotation keeps out of JSON.
 *
 * @param fields those that can be read, directly or else through their getters
 * @param unreadable those that JSON misses, and that cannot be compared because their package is not open
 * @param isOpaque whether the class keeps its state where it cannot be read directly, as the JDK's do
 */
record ValueFields(List<Part> fields, List<Field> unreadable, boolean isOpaque, boolean hasEquals) {
    record Part(String name, Function<Object, @Nullable Object> reader) {}

    /** Finds each class's once, with the mapper's mix-ins. */
    static ClassValue<ValueFields> finder(JsonMapper mapper) {
        return new ClassValue<>() {
            @Override
            protected ValueFields computeValue(Class<?> type) {
                return find(mapper, type);
            }
        };
    }

    private static @Nullable Object valueOf(Field field, Object owner) {
        try {
            return field.get(owner);
        } catch (IllegalAccessException impossible) {
            throw new LinkageError("the field was made accessible", impossible);
        }
    }

    private static ValueFields find(JsonMapper mapper, Class<?> type) {
        Class<?> mixIn = mapper.serializationConfig().findMixInClassFor(type);
        boolean hasEquals = Arrays.stream(type.getMethods())
                .anyMatch(method -> method.getName().equals("equals")
                        && !method.getDeclaringClass().equals(Object.class));
        List<Field> fields = new ArrayList<>();
        for (Class<?> level = type; level != null && !Jackson.isJdks(level); level = level.getSuperclass()) {
            Arrays.stream(level.getDeclaredFields())
                    .filter(field -> isPart(type, field) && (mixIn == null || isPart(mixIn, field)))
                    .forEach(fields::add);
        }
        if (!fields.stream().allMatch(ValueFields::makeAccessible)) {
            return throughGetters(mapper, type, fields, hasEquals);
        }
        List<Part> parts = fields.stream()
                .map(field -> new Part(field.getName(), owner -> valueOf(field, owner)))
                .toList();
        return new ValueFields(parts, List.of(), Jackson.isJdks(type) || type.isEnum(), hasEquals);
    }

    /** Through Jackson, since its module is the one to which a program opens its messages' package. */
    @SuppressWarnings("deprecation") // Jackson fails in silence, and canAccess needs an instance.
    private static boolean makeAccessible(Field field) {
        ClassUtil.checkAndFixAccess(field, true);
        return field.isAccessible();
    }

    private static ValueFields throughGetters(JsonMapper mapper, Class<?> type, List<Field> fields, boolean hasEquals) {
        Optional<List<AnnotatedMember>> getters = Getters.of(mapper, type);
        if (getters.isEmpty()) {
            return new ValueFields(List.of(), extendsWholeCollection(type) ? fields : List.of(), true, hasEquals);
        }
        List<Part> parts = new ArrayList<>();
        List<Field> unreadable = new ArrayList<>();
        for (Field field : fields) {
            getters.get().stream()
                    .filter(getter -> isAccessor(getter.getName(), field))
                    .findFirst()
                    .ifPresentOrElse(
                            getter -> parts.add(new Part(field.getName(), getter::getValue)),
                            () -> unreadable.add(field));
        }
        return new ValueFields(List.copyOf(parts), List.copyOf(unreadable), true, hasEquals);
    }

    /** Then its fields are something besides its elements. In any other collection they are how it holds them. */
    static boolean extendsWholeCollection(Class<?> type) {
        Class<?> base = type;
        while (!Jackson.isJdks(base)) {
            base = base.getSuperclass();
        }
        return (Collection.class.isAssignableFrom(base) || Map.class.isAssignableFrom(base))
                && !Modifier.isAbstract(base.getModifiers());
    }

    private static boolean isAccessor(String name, Field field) {
        return Stream.of("", "get", "is", "set").anyMatch(prefix -> name.equalsIgnoreCase(prefix + field.getName()));
    }

    private static boolean isPart(Class<?> type, Field field) {
        if ((field.getModifiers() & (Modifier.STATIC | Modifier.TRANSIENT)) != 0 || field.isSynthetic()) {
            return false;
        }
        JsonIgnoreProperties ignored = type.getAnnotation(JsonIgnoreProperties.class);
        JsonIncludeProperties included = type.getAnnotation(JsonIncludeProperties.class);
        JsonProperty renamed = field.getAnnotation(JsonProperty.class);
        String name = renamed == null || renamed.value().isEmpty() ? field.getName() : renamed.value();
        return (ignored == null || !List.of(ignored.value()).contains(name))
                && (included == null || List.of(included.value()).contains(name))
                && !field.getType().isAnnotationPresent(JsonIgnoreType.class)
                && withAccessors(type, field).noneMatch(ValueFields::isKeptOut);
    }

    private static Stream<AnnotatedElement> withAccessors(Class<?> type, Field field) {
        return Stream.concat(
                Stream.concat(
                        Stream.of(field),
                        Arrays.stream(type.getDeclaredFields())
                                .filter(own -> own.getName().equals(field.getName()))),
                Stream.of(type.getMethods(), type.getDeclaredMethods())
                        .flatMap(Arrays::stream)
                        .filter(method -> isAccessor(method.getName(), field)));
    }

    private static boolean isKeptOut(AnnotatedElement member) {
        JsonIgnore ignore = member.getAnnotation(JsonIgnore.class);
        JsonProperty property = member.getAnnotation(JsonProperty.class);
        return (ignore != null && ignore.value())
                || (property != null
                        && (property.access() == JsonProperty.Access.READ_ONLY
                                || property.access() == JsonProperty.Access.WRITE_ONLY));
    }
}
