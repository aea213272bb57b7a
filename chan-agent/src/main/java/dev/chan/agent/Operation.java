package dev.chan.agent;

import dev.chan.agent.hooks.Steps;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.MethodInsnNode;

/**
 * A call before which a simulation may switch threads.
 *
 * @param dependsOnReceiver whether it is a step only for some receivers, as with {@code Map.put}
 * @param pollWeight one of those in {@link Steps}
 * @param startsWork whether it sets another thread going, which may then overtake the code that follows the call
 */
record Operation(boolean dependsOnReceiver, int pollWeight, boolean startsWork) {
    private static final String CONCURRENT = "java/util/concurrent/";

    private static final Set<String> COLLECTIONS = words("Iterable Iterator Collection List Set SortedSet NavigableSet"
            + " Queue Deque Map SortedMap NavigableMap SequencedCollection SequencedSet SequencedMap AbstractCollection"
            + " AbstractMap AbstractQueue AbstractSet Vector Stack Hashtable");

    private static final Set<String> NOT_SHARED = words("TimeUnit ThreadLocalRandom Callable ThreadFactory");

    private static final Set<String> NO_OPERATIONS =
            words("<init> equals getClass hashCode hasNext newCondition readLock toString writeLock");

    private static final Set<String> OF_THREADS = words("start interrupt join isAlive isInterrupted getState");

    private static final Set<String> LOCKING = words("lock lockInterruptibly unlock");

    private static final Set<String> READS = words("availablePermits compareAndSet contains containsKey getAcquire"
            + " getAndSet getCount getOpaque getQueueLength getState getVolatile hasQueuedThreads intValue longValue peek"
            + " poll size state sum tryAcquire tryLock weakCompareAndSet");

    private static final Set<String> STARTING =
            words("complete completeExceptionally countDown execute release runAsync start submit supplyAsync");

    private static final List<String> ATOMIC_ACCESSES = List.of("compareAnd", "weakCompareAnd", "getAnd", "putOrdered");

    private static Set<String> words(String text) {
        return Set.of(text.split(" ", -1));
    }

    /** @param owner the JDK's type that the call's owner is or extends */
    static @Nullable Operation of(MethodInsnNode call, String owner) {
        String name = call.name;
        String simple = owner.substring(owner.lastIndexOf('/') + 1);
        if (NO_OPERATIONS.contains(name) || call.getOpcode() == Opcodes.INVOKESPECIAL) {
            return null;
        }
        if (call.getOpcode() == Opcodes.INVOKESTATIC) {
            return ofStatic(owner, name);
        }
        if (owner.equals("java/lang/invoke/VarHandle") || owner.equals("sun/misc/Unsafe")) {
            return isOrderedAccess(name) ? new Operation(false, weightOf(call), false) : null;
        }
        if (owner.equals("java/lang/Thread")) {
            return OF_THREADS.contains(name) ? new Operation(true, weightOf(call), name.equals("start")) : null;
        }
        if (owner.startsWith(CONCURRENT)) {
            return NOT_SHARED.contains(simple) || simple.endsWith("Exception")
                    ? null
                    : new Operation(true, weightOf(call), STARTING.contains(name));
        }
        return (owner.startsWith("java/util/") || owner.startsWith("java/lang/")) && COLLECTIONS.contains(simple)
                ? new Operation(true, weightOf(call), false)
                : null;
    }

    private static @Nullable Operation ofStatic(String owner, String name) {
        return switch (owner) {
            case "java/lang/Thread" ->
                switch (name) {
                    case "yield", "onSpinWait" -> new Operation(false, Steps.YIELD, false);
                    case "interrupted" -> new Operation(false, Steps.READ, false);
                    case "startVirtualThread" -> new Operation(false, Steps.PROGRESS, true);
                    default -> null;
                };
            case "java/util/concurrent/locks/LockSupport" ->
                name.contains("park") ? new Operation(false, Steps.PROGRESS, false) : null;
            case "java/util/concurrent/CompletableFuture" ->
                STARTING.contains(name) ? new Operation(false, Steps.PROGRESS, true) : null;
            default -> null;
        };
    }

    private static boolean isOrderedAccess(String name) {
        return Transformer.startsWithAny(name, ATOMIC_ACCESSES)
                || name.endsWith("Volatile")
                || name.endsWith("Acquire")
                || name.endsWith("Release")
                || name.endsWith("Opaque");
    }

    private static int weightOf(MethodInsnNode call) {
        if (LOCKING.contains(call.name)) {
            return Steps.LOCKING;
        }
        boolean reads = READS.contains(call.name)
                || call.name.startsWith("is")
                || (call.name.equals("get") && (call.desc.startsWith("()") || call.owner.contains("/atomic/")));
        return reads ? Steps.READ : Steps.PROGRESS;
    }
}
