package dev.chan.nats;

import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.SerializationFeature;
import tools.jackson.databind.json.JsonMapper;

/** The codec behind {@link Codec#json}. */
final class JsonCodec implements Codec {
    static final Codec INSTANCE = new JsonCodec();

    // Jackson's defaults would lose data in silence: write {} for an object with only private fields, and read 1.5 as
    // 1.
    private final JsonMapper mapper = JsonMapper.builder()
            .enable(SerializationFeature.FAIL_ON_EMPTY_BEANS)
            .disable(DeserializationFeature.ACCEPT_FLOAT_AS_INT)
            .build();

    private JsonCodec() {}

    @Override
    public byte[] encode(Object value) {
        return mapper.writeValueAsBytes(value);
    }

    @Override
    public <T> T decode(byte[] body, Class<T> type) {
        return mapper.readValue(body, type);
    }
}
