package dev.chan.nats.internal.codec;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.JavaType;
import tools.jackson.databind.ObjectReader;
import tools.jackson.databind.exc.UnrecognizedPropertyException;
import tools.jackson.databind.json.JsonMapper;

/**
 * Tells a body of another type from another version of the declared type. Jackson would read either, and give the
 * listener a value that is all null and zero.
 *
 * <p>It looks at the top level only: the message, or the elements of one that is a collection. An object is of another
 * type if it has properties and the declared type reads none of them. Jackson is asked which those are, so aliases,
 * naming strategies and {@code ignoreUnknown} all count. A type that omits its nulls can send an object with nothing
 * but new properties, so such a type accepts any.
 */
final class SchemaCheck {
    /** A type that reads any property would otherwise fill the memory with their names. */
    private static final int MOST_NAMES_KEPT = 256;

    private final JsonMapper mapper;
    private final boolean isCollection;
    private final ObjectReader reader;

    // The name that a member of a sealed type has in its tag. Null for any other type.
    private final @Nullable String memberName;
    private final Set<String> knownNames = ConcurrentHashMap.newKeySet();

    SchemaCheck(JsonMapper mapper, JavaType declared) {
        this.mapper = mapper;
        isCollection = declared.isCollectionLikeType() || declared.isArrayType();
        JavaType judged = isCollection ? declared.getContentType() : declared;
        reader = mapper.reader()
                .without(
                        DeserializationFeature.EAGER_DESERIALIZER_FETCH, DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
                .forType(judged);
        Class<?> raw = judged.getRawClass();
        memberName = SealedTypes.familyOf(raw).isPresent() ? SealedTypes.name(raw) : null;
    }

    /** For a body that Jackson has read: how it differs, or null if it can be a version of the declared type. */
    @Nullable
    String mismatch(byte[] body) {
        try (JsonParser parser = mapper.createParser(body)) {
            JsonToken first = parser.nextToken();
            if (!isCollection) {
                return mismatchOfValue(parser);
            }
            // One element that fits shows that the collection is of this type.
            String mismatch = null;
            while (first == JsonToken.START_ARRAY && parser.nextToken() != JsonToken.END_ARRAY) {
                mismatch = mismatchOfValue(parser);
                if (mismatch == null) {
                    break;
                }
            }
            return mismatch;
        }
    }

    /** If it finds one, it leaves the parser at the value's last token. */
    private @Nullable String mismatchOfValue(JsonParser parser) {
        return switch (parser.currentToken()) {
            case START_OBJECT -> mismatchOfObject(parser);
            case START_ARRAY, VALUE_NULL -> null;
            default -> mismatchOfScalar(parser);
        };
    }

    private @Nullable String mismatchOfObject(JsonParser parser) {
        List<String> names = new ArrayList<>();
        for (String name = parser.nextName(); name != null; name = parser.nextName()) {
            parser.nextToken();
            if (memberName != null && name.equals(SealedTypes.TAG)) {
                String member = parser.getValueAsString();
                if (memberName.equals(member)) {
                    return null;
                }
                do {
                    parser.skipChildren();
                } while (parser.nextToken() != JsonToken.END_OBJECT);
                return "it is a " + member;
            }
            // A member's tag may yet come, and then decides.
            if (memberName == null && knownNames.contains(name)) {
                return null;
            }
            names.add(name);
            parser.skipChildren();
        }
        return names.isEmpty() || names.stream().anyMatch(this::isRead) || canBeEmpty()
                ? null
                : "it has none of that type's properties, but " + names;
    }

    private boolean isRead(String name) {
        if (knownNames.contains(name)) {
            return true;
        }
        try {
            reader.with(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
                    .readValue(mapper.createObjectNode().putNull(name));
        } catch (UnrecognizedPropertyException unknown) {
            return false;
        } catch (JacksonException needsMore) {
            // It has objected to the null, or to what is missing, and not to the name.
        }
        if (knownNames.size() < MOST_NAMES_KEPT) {
            knownNames.add(name);
        }
        return true;
    }

    /** Whether the type writes nothing for a value with no field set. A member of a sealed type writes its tag. */
    private boolean canBeEmpty() {
        try {
            Object unset = reader.readValue(mapper.createObjectNode());
            return memberName == null && mapper.valueToTree(unset).isEmpty();
        } catch (JacksonException needsProperties) {
            return false;
        }
    }

    /** Jackson turns a number into a string and back, so see whether the value would be written as it came. */
    private @Nullable String mismatchOfScalar(JsonParser parser) {
        String sent = kind(parser.currentToken());
        try {
            Object value = reader.readValue(parser);
            JsonToken written = mapper.readTree(mapper.writeValueAsBytes(value)).asToken();
            return !written.isScalarValue() || sent.equals(kind(written)) || written == JsonToken.VALUE_NULL
                    ? null
                    : "it holds a " + sent + " in place of a " + kind(written);
        } catch (JacksonException readOnly) {
            return null;
        }
    }

    private static String kind(JsonToken scalar) {
        if (scalar.isNumeric()) {
            return "number";
        }
        return scalar.isBoolean() ? "boolean" : "string";
    }
}
