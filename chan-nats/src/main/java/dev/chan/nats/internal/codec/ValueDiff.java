package dev.chan.nats.internal.codec;

import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.util.AbstractMap.SimpleImmutableEntry;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * Finds where a value that has been through JSON differs from the one that was sent. It goes by content, field by
 * field, and trusts only the JDK's classes to say whether they are equal: an entity's {@code equals} may look at its id
 * alone. A finding names places and classes but no values, which may be secret.
 */
final class ValueDiff {
    private static final String DIFFERS = " would arrive changed";

    // The objects that are being compared further up, since plain classes can refer to each other.
    private @Nullable Set<Object> entered;

    private final JsonMapper mapper;
    private final ClassValue<ValueFields> fields;

    private ValueDiff(JsonMapper mapper, ClassValue<ValueFields> fields) {
        this.mapper = mapper;
        this.fields = fields;
    }

    /** Such as {@code ".items[0] is a Long, and would arrive as a Double"}, or null if nothing has changed. */
    static @Nullable String between(
            JsonMapper mapper, ClassValue<ValueFields> fields, Object sent, @Nullable Object arrived) {
        return new ValueDiff(mapper, fields).compare(sent, arrived);
    }

    @SuppressWarnings("ReferenceEquality") // A constant, or a shared instance, needs no further look.
    private @Nullable String compare(@Nullable Object sent, @Nullable Object arrived) {
        if (sent == arrived) {
            return null;
        }
        if (sent == null || arrived == null) {
            return otherClass(sent, arrived);
        }
        boolean sameClass = sent.getClass().equals(arrived.getClass());
        if (sameClass && (sent instanceof String || sent instanceof Integer || sent instanceof Long)) {
            return sent.equals(arrived) ? null : DIFFERS;
        }
        if (sent instanceof JsonNode) {
            return arrived instanceof JsonNode && sent.toString().equals(arrived.toString()) ? null : DIFFERS;
        }
        if (sent instanceof Collection<?> || sent instanceof Map<?, ?>) {
            String change = compareContainers(sent, arrived);
            return change == null ? compareOwnFields(sent, arrived) : change;
        }
        if (!sameClass) {
            return Jackson.isJdks(sent.getClass()) && sent.equals(arrived) && arrived.equals(sent)
                    ? null
                    : otherClass(sent, arrived);
        }
        if (sent instanceof Optional<?> held) {
            return compare(held.orElse(null), ((Optional<?>) arrived).orElse(null));
        }
        if (sent instanceof AtomicReference<?> held) {
            return compare(held.get(), ((AtomicReference<?>) arrived).get());
        }
        return sent.getClass().isArray() ? compareArrays(sent, arrived) : compareObjects(sent, arrived);
    }

    private static String otherClass(@Nullable Object sent, @Nullable Object arrived) {
        return " is " + kind(sent) + ", and would arrive as " + kind(arrived);
    }

    private static String kind(@Nullable Object value) {
        return value == null ? "null" : "a " + value.getClass().getTypeName();
    }

    private @Nullable String compareObjects(Object sent, Object arrived) {
        ValueFields parts = fields.get(sent.getClass());
        if (parts.isOpaque() && !isSameFromOutside(parts, sent, arrived)) {
            return DIFFERS;
        }
        if (sent instanceof Record || parts.fields().isEmpty()) {
            return compareFields(parts, sent, arrived);
        }
        if (entered == null) {
            entered = Collections.newSetFromMap(new IdentityHashMap<>());
        }
        Set<Object> above = entered;
        if (!above.add(sent)) {
            return null;
        }
        try {
            return compareFields(parts, sent, arrived);
        } finally {
            above.remove(sent);
        }
    }

    /** Where the fields cannot be read, it goes by equals and by what the two would write. */
    private boolean isSameFromOutside(ValueFields parts, Object sent, Object arrived) {
        if (parts.hasEquals() && !sent.equals(arrived)) {
            return false;
        }
        Class<?> type = sent.getClass();
        // A plain Object has no state, and serves as a lock.
        return (parts.hasEquals() && Jackson.isJdks(type))
                || type == Object.class
                || mapper.writeValueAsString(sent).equals(mapper.writeValueAsString(arrived));
    }

    /** JSON holds a collection's elements, and none of the fields that a subclass adds to one of the JDK's. */
    private @Nullable String compareOwnFields(Object sent, Object arrived) {
        Class<?> type = sent.getClass();
        if (Jackson.isJdks(type)) {
            return null;
        }
        if (type.equals(arrived.getClass())) {
            return compareFields(fields.get(type), sent, arrived);
        }
        ValueFields parts = fields.get(type);
        boolean hasFields = !parts.fields().isEmpty() || !parts.unreadable().isEmpty();
        return hasFields && ValueFields.extendsWholeCollection(type) ? otherClass(sent, arrived) : null;
    }

    private @Nullable String compareFields(ValueFields parts, Object sent, Object arrived) {
        if (!parts.unreadable().isEmpty()) {
            Field field = parts.unreadable().getFirst();
            return "." + field.getName() + " is not in the JSON, and cannot be compared unless its module has \"opens "
                    + field.getDeclaringClass().getPackageName() + " to tools.jackson.databind\"";
        }
        for (ValueFields.Part field : parts.fields()) {
            String change = compare(field.reader().apply(sent), field.reader().apply(arrived));
            if (change != null) {
                return "." + field.name() + change;
            }
        }
        return null;
    }

    private @Nullable String compareArrays(Object sent, Object arrived) {
        if (sent.getClass().componentType().isPrimitive() || Array.getLength(sent) != Array.getLength(arrived)) {
            return Objects.deepEquals(sent, arrived) ? null : DIFFERS;
        }
        return compareInOrder(Arrays.asList((Object[]) sent), Arrays.asList((Object[]) arrived));
    }

    private @Nullable String compareContainers(Object sent, Object arrived) {
        if (sent instanceof Map<?, ?> map && arrived instanceof Map<?, ?> other) {
            return map.size() == other.size() ? compareUnordered(map, other) : DIFFERS;
        }
        if (sent instanceof Set<?> set && arrived instanceof Set<?> other) {
            return set.size() == other.size() ? compareUnordered(asKeys(set), asKeys(other)) : DIFFERS;
        }
        if (sent instanceof Collection<?> items
                && !(sent instanceof Set<?>)
                && arrived instanceof Collection<?> other) {
            return items.size() == other.size() ? compareInOrder(items, other) : DIFFERS;
        }
        return otherClass(sent, arrived);
    }

    private @Nullable String compareInOrder(Collection<?> sent, Collection<?> arrived) {
        Iterator<?> others = arrived.iterator();
        int index = 0;
        for (Object item : sent) {
            String change = compare(item, others.next());
            if (change != null) {
                return "[" + index + "]" + change;
            }
            index++;
        }
        return null;
    }

    private static Map<?, ?> asKeys(Set<?> set) {
        Map<Object, Boolean> keys = new LinkedHashMap<>();
        set.forEach(item -> keys.put(item, true));
        return keys;
    }

    private @Nullable String compareUnordered(Map<?, ?> sent, Map<?, ?> arrived) {
        Map<Object, Map.Entry<?, ?>> unmatched = new LinkedHashMap<>();
        arrived.forEach((key, value) -> unmatched.put(key, new SimpleImmutableEntry<>(key, value)));
        for (Map.Entry<?, ?> entry : sent.entrySet()) {
            Map.Entry<?, ?> twin = unmatched.get(entry.getKey());
            if (twin == null) {
                twin = twinByContent(entry.getKey(), unmatched.values());
            }
            String change = compare(entry.getKey(), twin.getKey());
            if (change != null) {
                return "[a key or element]" + change;
            }
            change = compare(entry.getValue(), twin.getValue());
            if (change != null) {
                return "[a value]" + change;
            }
            unmatched.remove(twin.getKey());
        }
        return null;
    }

    /** If none has the same content, any will do to say what differs. */
    private Map.Entry<?, ?> twinByContent(@Nullable Object key, Collection<Map.Entry<?, ?>> candidates) {
        return candidates.stream()
                .filter(candidate -> compare(key, candidate.getKey()) == null)
                .findFirst()
                .orElseGet(() -> candidates.iterator().next());
    }
}
