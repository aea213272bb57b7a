package dev.chan.agent.hooks;

import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.concurrent.ForkJoinTask;
import java.util.concurrent.locks.AbstractOwnableSynchronizer;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import org.jspecify.annotations.Nullable;

/** The private members of {@code java.util.concurrent} that the hooks need. It is opened to the boot class path alone. */
final class JdkInternals {
    private static final Field OWNER;
    private static final Field READ_LOCKS_SYNCHRONIZER;
    private static final Method READ_HOLDS;
    private static final Method EXECUTE;
    private static final Field DELEGATE;

    static {
        try {
            OWNER = AbstractOwnableSynchronizer.class.getDeclaredField("exclusiveOwnerThread");
            READ_LOCKS_SYNCHRONIZER = ReentrantReadWriteLock.ReadLock.class.getDeclaredField("sync");
            READ_HOLDS = READ_LOCKS_SYNCHRONIZER.getType().getDeclaredMethod("getReadHoldCount");
            EXECUTE = ForkJoinTask.class.getDeclaredMethod("doExec");
            DELEGATE = Class.forName("java.util.concurrent.Executors$DelegatedExecutorService")
                    .getDeclaredField("e");
            AccessibleObject.setAccessible(
                    new AccessibleObject[] {OWNER, READ_LOCKS_SYNCHRONIZER, READ_HOLDS, EXECUTE, DELEGATE}, true);
        } catch (ReflectiveOperationException e) {
            throw unknownJdk(e);
        }
    }

    private JdkInternals() {}

    static @Nullable Thread ownerOf(@Nullable Object synchronizer) {
        try {
            return synchronizer instanceof AbstractOwnableSynchronizer ? (Thread) OWNER.get(synchronizer) : null;
        } catch (ReflectiveOperationException e) {
            throw unknownJdk(e);
        }
    }

    static @Nullable Object synchronizerIfHeld(Object readLock) {
        try {
            Object synchronizer = READ_LOCKS_SYNCHRONIZER.get(readLock);
            return (int) READ_HOLDS.invoke(synchronizer) > 0 ? synchronizer : null;
        } catch (ReflectiveOperationException e) {
            throw unknownJdk(e);
        }
    }

    /** The pool behind what {@code Executors.newSingleThreadExecutor} and its like return, or else the argument. */
    static Object unwrap(Object pool) {
        try {
            return DELEGATE.getDeclaringClass().isInstance(pool) ? unwrap(DELEGATE.get(pool)) : pool;
        } catch (ReflectiveOperationException e) {
            throw unknownJdk(e);
        }
    }

    /** Runs the task as a worker does. The public methods also wait for it, and some tasks never count as done. */
    static void execute(ForkJoinTask<?> task) {
        try {
            EXECUTE.invoke(task);
        } catch (ReflectiveOperationException e) {
            throw unknownJdk(e);
        }
    }

    private static LinkageError unknownJdk(ReflectiveOperationException cause) {
        return new LinkageError(
                "chan-agent does not know JDK " + Runtime.version().feature(), cause);
    }
}
