package dev.chan.nats.internal.codec;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * How one enum's constants are spelled in JSON. They are written by name. Stored messages may hold a label, the result
 * of {@code toString()}, so a label that only one constant has always means that constant.
 */
final class EnumSpelling {
    private final Map<String, Integer> labels = new HashMap<>();

    EnumSpelling(Enum<?>[] constants) {
        for (Enum<?> constant : constants) {
            labels.merge(label(constant), 1, Integer::sum);
        }
    }

    /** The name, unless that is another constant's label. */
    String written(Enum<?> constant) {
        String name = constant.name();
        if (name.equals(label(constant)) || !isUnique(name)) {
            return name;
        }
        return isUnique(label(constant))
                ? label(constant)
                : constant.getDeclaringClass().getSimpleName() + "." + name;
    }

    /** The declared aliases, and the label if it tells the constant from the others. */
    String[] alsoRead(Enum<?> constant, String @Nullable [] declared) {
        return Stream.concat(
                        declared == null ? Stream.empty() : Arrays.stream(declared),
                        Stream.of(label(constant)).filter(label -> isUnique(label) && !label.equals(constant.name())))
                .toArray(String[]::new);
    }

    private boolean isUnique(String label) {
        return labels.getOrDefault(label, 0) == 1;
    }

    private static String label(Enum<?> constant) {
        return String.valueOf((Object) constant.toString());
    }
}
