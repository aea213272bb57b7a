package dev.chan.agent;

import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.MethodInsnNode;

/** The calls that become calls of a hook, in the JDK and in programs alike. A hook takes the same operands. */
final class Redirects {
    private Redirects() {}

    /** Null if the call stays. */
    static @Nullable MethodInsnNode of(MethodInsnNode call) {
        String name = call.name;
        if (call.getOpcode() != Opcodes.INVOKESTATIC) {
            // These are final in Object, so the name and the descriptor say enough.
            return switch (name.startsWith("wait") || name.startsWith("notify") ? name.concat(call.desc) : "") {
                case "wait()V", "wait(J)V", "wait(JI)V" ->
                    Code.hook("Monitors", "await", "(Ljava/lang/Object;".concat(call.desc.substring(1)));
                case "notify()V" -> Code.hook("Monitors", "signal", Code.OF_OBJECT);
                case "notifyAll()V" -> Code.hook("Monitors", "signalAll", Code.OF_OBJECT);
                default -> null;
            };
        }
        if (call.owner.equals("java/util/concurrent/locks/LockSupport") && name.contains("park")) {
            return Code.hook("Parks", name, call.desc);
        }
        if (call.owner.equals("java/lang/System") && (name.equals("nanoTime") || name.equals("currentTimeMillis"))) {
            return Code.hook("Clocks", name, call.desc);
        }
        return null;
    }
}
