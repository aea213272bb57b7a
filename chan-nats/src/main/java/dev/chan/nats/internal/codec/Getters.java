package dev.chan.nats.internal.codec;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.BeanProperty;
import tools.jackson.databind.JavaType;
import tools.jackson.databind.introspect.AnnotatedMember;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.jsonFormatVisitors.JsonFormatVisitorWrapper;
import tools.jackson.databind.jsonFormatVisitors.JsonObjectFormatVisitor;

/** The methods and fields from which Jackson writes a class's properties. */
final class Getters extends JsonFormatVisitorWrapper.Base {
    private @Nullable List<AnnotatedMember> found;

    private Getters() {}

    /** Empty if the class is not written property by property, as with a serializer of its own. */
    static Optional<List<AnnotatedMember>> of(JsonMapper mapper, Class<?> type) {
        var getters = new Getters();
        mapper.acceptJsonFormatVisitor(type, getters);
        return Optional.ofNullable(getters.found);
    }

    @Override
    public JsonObjectFormatVisitor expectObjectFormat(JavaType type) {
        List<AnnotatedMember> members = new ArrayList<>();
        found = members;
        return new JsonObjectFormatVisitor.Base(getContext()) {
            @Override
            public void property(BeanProperty property) {
                optionalProperty(property);
            }

            @Override
            public void optionalProperty(BeanProperty property) {
                if (property.getMember() != null) {
                    members.add(property.getMember());
                }
            }
        };
    }
}
