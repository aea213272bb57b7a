package dev.chan.nats.internal.codec;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Tells another version of a type from another type. It compares a body with its echo: what the listener's type writes
 * for the value that it has read from that body.
 *
 * <p>An object may have more properties than its echo, or fewer. If it has both, those that they share must outnumber
 * the smaller difference. With none shared it is of another type.
 */
final class SchemaCheck {
    interface Echo {
        /** Null if the body cannot be read. */
        byte @Nullable [] of(byte[] body);
    }

    /** Each probe reads the whole body again. */
    private static final int MOST_PROBES = 64;

    private final JsonNode body;
    private final byte[] echo;
    private final Echo echoes;
    private final Set<String> readUnderAnotherName = new HashSet<>();
    private int probes;

    SchemaCheck(byte[] body, byte[] echo, Echo echoes) {
        this.body = Jackson.MAPPER.readTree(body);
        this.echo = echo;
        this.echoes = echoes;
    }

    /** How the body differs, or null if it can be a version of the same type. */
    @Nullable
    String mismatch() {
        return compare(body, Jackson.MAPPER.readTree(echo), true);
    }

    /** {@code whole} is for the message itself, or its elements. Beneath a property, Jackson's leniency stands. */
    private @Nullable String compare(JsonNode sent, JsonNode read, boolean whole) {
        if (sent instanceof ObjectNode object && read.isObject()) {
            return compareObjects(object, read, whole);
        }
        if (sent.isArray() && read.isArray()) {
            // A set may have put its elements in another order, so only like elements are held to the stricter rules.
            boolean strict = whole && isUniform(read);
            for (int i = 0; i < Math.min(sent.size(), read.size()); i++) {
                String mismatch = compare(sent.get(i), read.get(i), strict);
                if (mismatch != null) {
                    return mismatch;
                }
            }
            return null;
        }
        boolean coerced = sent.isValueNode() && read.isValueNode() && sent.getNodeType() != read.getNodeType();
        return whole && coerced && !sent.isNull()
                ? "it holds a " + sent.getNodeType() + " in place of a " + read.getNodeType()
                : null;
    }

    private static boolean isUniform(JsonNode array) {
        JsonNode first = array.get(0);
        return array.valueStream()
                .allMatch(next -> next.getNodeType() == first.getNodeType() && next.size() == first.size());
    }

    private @Nullable String compareObjects(ObjectNode sent, JsonNode read, boolean whole) {
        boolean tagged = sent.has(SealedTypes.TAG) && read.has(SealedTypes.TAG);
        if (tagged && !sent.get(SealedTypes.TAG).equals(read.get(SealedTypes.TAG))) {
            return isRead(sent, SealedTypes.TAG) ? null : "it is a " + sent.get(SealedTypes.TAG);
        }
        List<String> unknown = new ArrayList<>(sent.propertyNames());
        unknown.removeIf(name -> read.has(name) || name.equals(SealedTypes.TAG));
        List<String> missing = new ArrayList<>(read.propertyNames());
        missing.removeIf(name -> sent.has(name) || name.equals(SealedTypes.TAG));
        int shared = sent.size() - unknown.size() - (sent.has(SealedTypes.TAG) ? 1 : 0);
        if (!tagged && !isVersion(sent, shared, unknown, missing.size(), whole)) {
            return "it has the properties " + sent.propertyNames() + " in place of " + read.propertyNames();
        }
        for (String name : sent.propertyNames()) {
            String mismatch = read.has(name) ? compare(sent.get(name), read.get(name), false) : null;
            if (mismatch != null) {
                return mismatch;
            }
        }
        return null;
    }

    private boolean isVersion(ObjectNode sent, int shared, List<String> unknown, int missing, boolean whole) {
        if (shared == 0 && unknown.isEmpty()) {
            return missing == 0 || !whole;
        }
        int renamed = 0;
        for (String name : unknown) {
            if (isEnough(shared + renamed, unknown.size() - renamed, missing - renamed)) {
                return true;
            }
            renamed += isRead(sent, name) ? 1 : 0;
        }
        return isEnough(shared + renamed, unknown.size() - renamed, missing - renamed);
    }

    private static boolean isEnough(int shared, int unknown, int missing) {
        return shared > Math.max(0, Math.min(unknown, missing));
    }

    /**
     * Whether the type reads a property that it does not write, such as an alias or a map's key in an older spelling.
     * If it does, nonsense in that place changes the echo.
     */
    private boolean isRead(ObjectNode sent, String name) {
        if (readUnderAnotherName.contains(name)) {
            return true;
        }
        if (probes++ >= MOST_PROBES) {
            return !readUnderAnotherName.isEmpty();
        }
        byte[] before = echoes.of(Jackson.MAPPER.writeValueAsBytes(body));
        JsonNode original = sent.get(name);
        sent.putArray(name).addArray().addObject();
        byte[] after = echoes.of(Jackson.MAPPER.writeValueAsBytes(body));
        sent.set(name, original);
        return !Arrays.equals(before, after) && readUnderAnotherName.add(name);
    }
}
