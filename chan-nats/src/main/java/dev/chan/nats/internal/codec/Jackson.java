package dev.chan.nats.internal.codec;

import com.fasterxml.jackson.annotation.JsonTypeInfo;
import java.math.BigDecimal;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonGenerator;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.core.util.JsonParserDelegate;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.ObjectReader;
import tools.jackson.databind.SerializationContext;
import tools.jackson.databind.SerializationFeature;
import tools.jackson.databind.ValueSerializer;
import tools.jackson.databind.cfg.DateTimeFeature;
import tools.jackson.databind.cfg.EnumFeature;
import tools.jackson.databind.cfg.MapperConfig;
import tools.jackson.databind.introspect.Annotated;
import tools.jackson.databind.introspect.AnnotatedClass;
import tools.jackson.databind.introspect.JacksonAnnotationIntrospector;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.jsontype.NamedType;
import tools.jackson.databind.module.SimpleModule;

/** Jackson, set up to keep what its defaults would lose in silence. */
final class Jackson {
    private Jackson() {}

    static JsonMapper.Builder builder() {
        return JsonMapper.builder()
                // By default: {} for an object with only private fields, and 1.5 read as 1.
                .enable(SerializationFeature.FAIL_ON_EMPTY_BEANS)
                .disable(DeserializationFeature.ACCEPT_FLOAT_AS_INT)
                // By default: a zone written as its offset, and read as UTC.
                .enable(DateTimeFeature.WRITE_DATES_WITH_ZONE_ID)
                .disable(
                        DateTimeFeature.ADJUST_DATES_TO_CONTEXT_TIME_ZONE,
                        DateTimeFeature.NORMALIZE_DESERIALIZED_ZONE_ID)
                .addModule(new SimpleModule("zoned keys").addKeySerializer(ZonedDateTime.class, new ZonedKeys()))
                // By default: toString(), which two constants may share.
                .disable(EnumFeature.WRITE_ENUMS_USING_TO_STRING, EnumFeature.READ_ENUMS_USING_TO_STRING)
                .annotationIntrospector(new ImpliedAnnotations());
    }

    static boolean isJdks(Class<?> type) {
        ClassLoader loader = type.getClassLoader();
        return loader == null || loader.equals(ClassLoader.getPlatformClassLoader());
    }

    /** Null for the JSON text {@code null}. */
    static @Nullable Object read(ObjectReader reader, byte[] body) {
        try (JsonParser parser = new ExactNumbers(reader.createParser(body))) {
            return reader.readValue(parser);
        }
    }

    /** Where no type is declared, a fraction becomes a Double only if that keeps all its digits. */
    private static final class ExactNumbers extends JsonParserDelegate {
        ExactNumbers(JsonParser parser) {
            super(parser);
        }

        @Override
        public NumberTypeFP getNumberTypeFP() {
            if (hasToken(JsonToken.VALUE_NUMBER_FLOAT)) {
                String text = getString();
                double rounded = Double.parseDouble(text);
                if (Double.isInfinite(rounded) || BigDecimal.valueOf(rounded).compareTo(new BigDecimal(text)) != 0) {
                    return NumberTypeFP.BIG_DECIMAL;
                }
            }
            return super.getNumberTypeFP();
        }
    }

    private static final class ZonedKeys extends ValueSerializer<ZonedDateTime> {
        @Override
        public void serialize(ZonedDateTime key, JsonGenerator json, SerializationContext context) {
            json.writeName(DateTimeFormatter.ISO_ZONED_DATE_TIME.format(key));
        }
    }

    /** The annotations that sealed types and enums would otherwise need. Those that a class has come first. */
    private static final class ImpliedAnnotations extends JacksonAnnotationIntrospector {
        private static final long serialVersionUID = 1;

        @Override
        public JsonTypeInfo.@Nullable Value findPolymorphicTypeInfo(MapperConfig<?> config, Annotated annotated) {
            return annotated instanceof AnnotatedClass type && SealedTypes.isTagged(type.getRawType())
                    ? JsonTypeInfo.Value.construct(
                            JsonTypeInfo.Id.NAME, JsonTypeInfo.As.PROPERTY, SealedTypes.TAG, null, false, true, null)
                    : super.findPolymorphicTypeInfo(config, annotated);
        }

        @Override
        public @Nullable List<NamedType> findSubtypes(MapperConfig<?> config, Annotated annotated) {
            return annotated instanceof AnnotatedClass type && SealedTypes.isTagged(type.getRawType())
                    ? SealedTypes.members(type.getRawType())
                    : super.findSubtypes(config, annotated);
        }

        @Override
        public String[] findEnumValues(MapperConfig<?> config, AnnotatedClass type, Enum<?>[] all, String[] names) {
            var spelling = new EnumSpelling(all);
            for (int i = 0; i < all.length; i++) {
                if (!spelling.written(all[i]).equals(all[i].name())) {
                    names[i] = spelling.written(all[i]);
                }
            }
            return super.findEnumValues(config, type, all, names);
        }

        @Override
        public void findEnumAliases(MapperConfig<?> config, AnnotatedClass type, Enum<?>[] all, String[][] aliases) {
            super.findEnumAliases(config, type, all, aliases);
            var spelling = new EnumSpelling(all);
            for (int i = 0; i < all.length; i++) {
                aliases[i] = spelling.alsoRead(all[i], aliases[i]);
            }
        }
    }
}
