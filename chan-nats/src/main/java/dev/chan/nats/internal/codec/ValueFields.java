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
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.util.ClassUtil;

/**
 * The fields that make up a class's value: all but those that are transient, or that an annotation keeps out of JSON.
 *
 * @param isOpaque whether the class keeps its state where it cannot be read, as the JDK's do
 */
record ValueFields(List<Field> fields, boolean isOpaque, boolean hasEquals) {
    /** Finds each class's once, with the mapper's mix-ins. */
    static ClassValue<ValueFields> finder(JsonMapper mapper) {
        return new ClassValue<>() {
            @Override
            protected ValueFields computeValue(Class<?> type) {
                return find(type, mapper.serializationConfig().findMixInClassFor(type));
            }
        };
    }

    static @Nullable Object valueOf(Field field, Object owner) {
        try {
            return field.get(owner);
        } catch (IllegalAccessException impossible) {
            throw new LinkageError("the field was made accessible", impossible);
        }
    }

    private static ValueFields find(Class<?> type, @Nullable Class<?> mixIn) {
        boolean hasEquals = Arrays.stream(type.getMethods())
                .anyMatch(method -> method.getName().equals("equals")
                        && !method.getDeclaringClass().equals(Object.class));
        List<Field> fields = new ArrayList<>();
        for (Class<?> level = type; level != null && !Jackson.isJdks(level); level = level.getSuperclass()) {
            Arrays.stream(level.getDeclaredFields())
                    .filter(field -> isPart(type, field) && (mixIn == null || isPart(mixIn, field)))
                    .forEach(fields::add);
        }
        try {
            // Through Jackson, since its module is the one to which a program opens its messages' package.
            fields.forEach(field -> ClassUtil.checkAndFixAccess(field, true));
        } catch (IllegalArgumentException closed) {
            return new ValueFields(List.of(), true, hasEquals);
        }
        return new ValueFields(List.copyOf(fields), Jackson.isJdks(type) || type.isEnum(), hasEquals);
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
                        .filter(method -> Stream.of("", "get", "is", "set")
                                .anyMatch(prefix -> method.getName().equalsIgnoreCase(prefix + field.getName()))));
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
