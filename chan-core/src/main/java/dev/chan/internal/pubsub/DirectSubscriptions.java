package dev.chan.internal.pubsub;

import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The listeners of a direct topic, in the order in which they began. Adding and removing take constant time on average,
 * and a sender reads them with no lock.
 *
 * <p>A {@link Snapshot} is a prefix of an array. Adding writes beyond every published prefix, and takes effect when the
 * longer snapshot is published. A closed listener stays in the array, where senders skip it, until half are closed; then
 * the others are copied to a new one. So what a snapshot holds never changes.
 */
final class DirectSubscriptions<T> {
    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    record Snapshot<T>(DirectSubscription<T>[] array, int size) {}

    // Changed under this, under which nothing waits.
    private volatile Snapshot<T> snapshot = new Snapshot<>(newArray(0), 0);
    private final Map<String, Set<DirectSubscription<T>>> byName = new HashMap<>();
    private int removed;

    Snapshot<T> snapshot() {
        return snapshot;
    }

    synchronized void add(DirectSubscription<T> subscription) {
        int size = snapshot.size();
        DirectSubscription<T>[] array = snapshot.array();
        if (size == array.length) {
            array = Arrays.copyOf(array, 2 * size + 1);
        }
        array[size] = subscription;
        byName.computeIfAbsent(subscription.name(), name -> new LinkedHashSet<>())
                .add(subscription);
        snapshot = new Snapshot<>(array, size + 1);
    }

    /** For one that has stopped listening. Removing it again does nothing. */
    synchronized void remove(DirectSubscription<T> subscription) {
        Set<DirectSubscription<T>> namesakes = byName.get(subscription.name());
        if (namesakes == null || !namesakes.remove(subscription)) {
            return;
        }
        if (namesakes.isEmpty()) {
            byName.remove(subscription.name());
        }
        removed++;
        if (2 * removed >= snapshot.size()) {
            DirectSubscription<T>[] left = Arrays.stream(snapshot.array(), 0, snapshot.size())
                    .filter(DirectSubscription::isListening)
                    .toArray(DirectSubscriptions::newArray);
            snapshot = new Snapshot<>(left, left.length);
            removed = 0;
        }
    }

    synchronized List<DirectSubscription<T>> named(String name) {
        return List.copyOf(byName.getOrDefault(name, Set.of()));
    }

    @SuppressWarnings("unchecked") // An array of nulls holds nothing of the wrong type.
    private static <T> DirectSubscription<T>[] newArray(int length) {
        return (DirectSubscription<T>[]) new DirectSubscription<?>[length];
    }
}
