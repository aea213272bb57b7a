package dev.chan.internal.pubsub;

import dev.chan.pubsub.Broker;
import dev.chan.pubsub.DeadLetter;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Remembers which topic each dead letter was read from. A store knows a letter by an id that other topics use too, and
 * {@link DeadLetter} cannot gain a component without breaking the programs that construct or deconstruct it.
 *
 * <p>The table is static, because a letter can be handed to a topic of any broker. It keeps neither alive.
 */
final class DeadLetterOrigins {
    record Origin(WeakReference<Broker> broker, String topic) {}

    /** Goes by identity, since letters of two topics can be equal. */
    private static final class Key extends WeakReference<DeadLetter<?>> {
        private final int hash;

        Key(DeadLetter<?> letter, @Nullable ReferenceQueue<DeadLetter<?>> queue) {
            super(letter, queue);
            hash = System.identityHashCode(letter);
        }

        @Override
        public boolean equals(@Nullable Object other) {
            DeadLetter<?> letter = get();
            return this == other || (letter != null && other instanceof Key key && key.refersTo(letter));
        }

        @Override
        public int hashCode() {
            return hash;
        }
    }

    private static final Map<Key, Origin> ORIGINS = new ConcurrentHashMap<>();
    private static final ReferenceQueue<DeadLetter<?>> COLLECTED = new ReferenceQueue<>();

    private DeadLetterOrigins() {}

    static <T> DeadLetter<T> record(DeadLetter<T> letter, Origin origin) {
        for (Object gone = COLLECTED.poll(); gone != null; gone = COLLECTED.poll()) {
            ORIGINS.remove(gone);
        }
        ORIGINS.put(new Key(letter, COLLECTED), origin);
        return letter;
    }

    /** Null for a letter that the program has constructed itself. */
    static @Nullable Origin of(DeadLetter<?> letter) {
        return ORIGINS.get(new Key(Objects.requireNonNull(letter, "letter"), null));
    }
}
