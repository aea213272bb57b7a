package dev.chan.nats.internal.client;

import io.nats.client.impl.Headers;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A message's id and its sender's headers, as plain text, and their form on the wire. */
public record Metadata(String id, Map<String, String> headers) {
    /** Of a message in a topic's stream. {@code otherwise} is the id of one whose sender gave none. */
    public static Metadata of(@Nullable Headers wire, String otherwise) {
        String id = wire == null ? null : wire.getFirst(Format.MESSAGE_ID);
        return ofCopy(wire, id == null || id.isEmpty() ? otherwise : HeaderText.decode(id));
    }

    /** Of a dead letter, whose id on the server is not that of its message. */
    public static Metadata ofCopy(@Nullable Headers wire, String otherwise) {
        if (wire == null) {
            return new Metadata(otherwise, Map.of());
        }
        Map<String, String> headers = new HashMap<>();
        wire.forEach((name, values) -> {
            if (!HeaderText.isReserved(name)) {
                // Another program may repeat a name. As in HTTP, that is one list with commas.
                headers.put(
                        HeaderText.decode(name),
                        values.stream().map(HeaderText::decode).collect(Collectors.joining(", ")));
            }
        });
        String id = wire.getFirst(Format.ORIGINAL_ID);
        return new Metadata(id == null ? otherwise : HeaderText.decode(id), headers);
    }

    /** The headers of a message that the server is to store once under {@code serversId}, which is in its wire form. */
    public Headers toWire(String serversId) {
        var wire = new Headers().put(Format.MESSAGE_ID, serversId);
        String ownId = HeaderText.encodeValue(id);
        if (!ownId.equals(serversId)) {
            wire.put(Format.ORIGINAL_ID, ownId);
        }
        headers.forEach((name, value) -> wire.put(HeaderText.encodeName(name), HeaderText.encodeValue(value)));
        return wire;
    }
}
