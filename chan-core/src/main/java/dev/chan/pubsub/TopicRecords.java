package dev.chan.pubsub;

import java.lang.reflect.Constructor;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.util.Arrays;

/** Builds a record of topics, for {@link Broker#open}. */
final class TopicRecords {
    private TopicRecords() {}

    static <R extends Record> R open(Broker broker, Class<R> type) {
        if (!type.isRecord()) {
            throw new IllegalArgumentException(type.getName() + " is not a record");
        }
        Object[] topics = Arrays.stream(type.getRecordComponents())
                .map(component -> broker.topic(topicName(component), valueType(component)))
                .toArray();
        return construct(type, topics);
    }

    private static TypeOf<?> valueType(RecordComponent component) {
        if (component.getGenericType() instanceof ParameterizedType topic
                && TypeOf.isKnown(topic.getActualTypeArguments()[0])) {
            return TypeOf.of(topic.getActualTypeArguments()[0]);
        }
        throw wrong(
                component,
                "must be a Topic of a plain class or a generic type, such as Topic<Order> or Topic<List<Order>>, but is "
                        + component.getGenericType().getTypeName());
    }

    private static String topicName(RecordComponent component) {
        if (component.getType() != Topic.class) {
            throw wrong(
                    component,
                    "must be a Topic, but is " + component.getGenericType().getTypeName());
        }
        TopicName name = component.getAnnotation(TopicName.class);
        if (name == null) {
            throw wrong(component, "needs a name: add @TopicName(\"" + component.getName() + "\")");
        }
        try {
            Text.checkName("topic", name.value());
        } catch (IllegalArgumentException badName) {
            throw wrong(component, "has a bad @TopicName: " + badName.getMessage());
        }
        return name.value();
    }

    private static <R> R construct(Class<R> type, Object[] topics) {
        var parameters = new Class<?>[topics.length];
        Arrays.fill(parameters, Topic.class);
        try {
            Constructor<R> canonical = type.getDeclaredConstructor(parameters);
            canonical.trySetAccessible();
            return canonical.newInstance(topics);
        } catch (InvocationTargetException thrown) {
            throw new IllegalArgumentException("the constructor of " + type.getName() + " threw", thrown.getCause());
        } catch (ReflectiveOperationException hidden) {
            throw new IllegalArgumentException(
                    "cannot construct " + type.getName() + "; add \"opens " + type.getPackageName()
                            + " to dev.chan;\" to its module",
                    hidden);
        }
    }

    private static IllegalArgumentException wrong(RecordComponent component, String problem) {
        return new IllegalArgumentException("component "
                + component.getDeclaringRecord().getSimpleName() + "." + component.getName() + " " + problem);
    }
}
