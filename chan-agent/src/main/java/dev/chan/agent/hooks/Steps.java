package dev.chan.agent.hooks;

import java.util.Hashtable;
import java.util.Properties;
import java.util.Vector;
import org.jspecify.annotations.Nullable;

/** The points in a program's code at which a simulation may switch threads. */
public final class Steps {
    // What an operation says about whether its thread is polling. The library's Polling has the same numbers.
    public static final int PROGRESS = -1;
    public static final int LOCKING = 0;
    public static final int READ = 1;
    public static final int YIELD = 10;

    private enum Kind {
        PLAIN,
        CONCURRENT,
        SYNCHRONIZED_METHODS
    }

    private static final ClassValue<Kind> KINDS = new ClassValue<>() {
        @Override
        protected Kind computeValue(Class<?> type) {
            String name = type.getName();
            if (type == Object.class || type == Properties.class) {
                return Kind.PLAIN;
            }
            if (type == Vector.class || type == Hashtable.class) {
                return Kind.SYNCHRONIZED_METHODS;
            }
            boolean concurrent = type == Thread.class
                    || name.startsWith("java.util.concurrent.")
                    || name.startsWith("java.util.Collections$Synchronized")
                    || name.equals("java.util.Collections$SetFromMap");
            return concurrent ? Kind.CONCURRENT : computeValue(type.getSuperclass());
        }
    };

    private Steps() {}

    /** Before an access to a volatile field, or a call that is always a step. */
    public static void before(String site, int pollWeight) {
        Participant self = Participants.simulated();
        if (self != null) {
            self.step(site, null, pollWeight);
        }
    }

    /** Before a call through a type such as {@code Map}, which is a step only if the receiver is made for sharing. */
    public static void beforeCall(@Nullable Object receiver, String site, int pollWeight) {
        Participant self = Participants.simulated();
        if (self == null || receiver == null) {
            return;
        }
        Kind kind = KINDS.get(receiver.getClass());
        if (kind == Kind.CONCURRENT) {
            self.step(site, receiver, pollWeight);
        } else if (kind == Kind.SYNCHRONIZED_METHODS) {
            // A loaded class cannot lose a modifier, so such a method takes its real monitor first. Wait until that is
            // free.
            self.enterMonitor(receiver, site, false);
            self.exitMonitor(receiver, false);
        }
    }

    /** After a call that sets another thread going. */
    public static void after() {
        Participant self = Participants.simulated();
        if (self != null) {
            self.afterStep();
        }
    }
}
