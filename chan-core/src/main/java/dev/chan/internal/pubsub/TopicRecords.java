package dev.chan.internal.pubsub;

import dev.chan.pubsub.Broker;
import dev.chan.pubsub.Topic;
import dev.chan.pubsub.TopicName;
import java.lang.reflect.Constructor;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.util.Arrays;
import java.util.function.BiFunction;

/** Builds a record of topics, for {@link Broker#open}. */
public final class TopicRecords {
    private TopicRecords() {}

    public static <R extends Record> R open(Class<R> type, BiFunction<String, Type, Topic<?>> topic) {
        if (!type.isRecord()) {
            throw new IllegalArgumentException(type.getName() + " is not a record");
        }
        Object[] topics = Arrays.stream(type.getRecordComponents())
                .map(component -> topic.apply(topicName(component), valueType(component)))
                .toArray();
        return construct(type, topics);
    }

    private static Type valueType(RecordComponent component) {
        if (component.getGenericType() instanceof ParameterizedType topic
                && Types.isKnown(topic.getActualTypeArguments()[0])) {
            return topic.getActualTypeArguments()[0];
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
