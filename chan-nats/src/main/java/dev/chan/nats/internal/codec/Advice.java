package dev.chan.nats.internal.codec;

import java.lang.reflect.Modifier;
import java.util.Arrays;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.exc.InvalidDefinitionException;
import tools.jackson.databind.exc.MismatchedInputException;
import tools.jackson.databind.json.JsonMapper;

/** What to do about a value that the JSON codec refuses. */
final class Advice {
    private static final String TYPES =
            "declare each part with its exact type: a record, a sealed interface in place of"
                    + " a base class or Object, and new TypeOf<...>() {} for a generic topic";
    private static final String FIELDS = ". Give each field a getter, and a setter or constructor parameter, or mark it"
            + " transient if it need not travel";
    private static final String OTHERWISE = ". Or set Jackson up with Codec.json(mapper -> ...), or use your own Codec";
    private static final String KOTLIN = "a Kotlin class needs tools.jackson.module:jackson-module-kotlin, and"
            + " Codec.json { it.addModule(kotlinModule()) }";
    private static final String CONSTRUCTOR = "Jackson does not know how to construct it: compile it with javac"
            + " -parameters, mark a constructor with @JsonCreator and its parameters with @JsonProperty, or for Lombok's"
            + " @Value put lombok.anyConstructor.addConstructorProperties=true in lombok.config";

    private Advice() {}

    static String forChange(JsonMapper mapper, Class<?> sent) {
        return lacksKotlinModule(mapper, sent) ? KOTLIN : TYPES + FIELDS + OTHERWISE;
    }

    static String forFailure(JsonMapper mapper, Class<?> sent, JacksonException failure) {
        Class<?> atFault = switch (failure) {
            case InvalidDefinitionException invalid
            when invalid.getType() != null -> invalid.getType().getRawClass();
            case MismatchedInputException mismatch when mismatch.getTargetType() != null -> mismatch.getTargetType();
            default -> sent;
        };
        if (lacksKotlinModule(mapper, atFault)) {
            return KOTLIN;
        }
        return (needsArguments(atFault) ? CONSTRUCTOR : TYPES) + OTHERWISE;
    }

    private static boolean lacksKotlinModule(JsonMapper mapper, Class<?> type) {
        return Arrays.stream(type.getAnnotations())
                        .anyMatch(mark -> mark.annotationType().getName().equals("kotlin.Metadata"))
                && mapper.registeredModules().stream()
                        .noneMatch(module -> module.getClass().getSimpleName().equals("KotlinModule"));
    }

    private static boolean needsArguments(Class<?> type) {
        return !Jackson.isJdks(type)
                && !type.isRecord()
                && !type.isEnum()
                && !Modifier.isAbstract(type.getModifiers())
                && Arrays.stream(type.getDeclaredConstructors())
                        .allMatch(constructor -> constructor.getParameterCount() > 0);
    }
}
