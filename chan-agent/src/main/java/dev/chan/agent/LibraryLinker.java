package dev.chan.agent;

import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.MethodNode;

/** Joins chan-core to the hooks, so that neither has to be compiled against the other. See chan-core's {@code Agent}. */
final class LibraryLinker {
    private static final String STUBS = "dev/chan/internal/sim/Agent";
    private static final String INTERCEPTOR = "dev/chan/internal/sim/Interceptor";

    private LibraryLinker() {}

    static boolean covers(String name) {
        return name.equals(STUBS) || name.equals(INTERCEPTOR);
    }

    static boolean link(ClassNode type) {
        if (type.name.equals(INTERCEPTOR)) {
            return type.interfaces.add(Code.HOOKS + "Participant");
        }
        for (MethodNode method : type.methods) {
            // What a coverage tool has added is synthetic.
            if ((method.access & (Opcodes.ACC_STATIC | Opcodes.ACC_SYNTHETIC)) == Opcodes.ACC_STATIC) {
                method.instructions = Code.loadArguments(method);
                method.instructions.add(Code.hook("Participants", method.name, method.desc));
                method.instructions.add(
                        new InsnNode(Type.getReturnType(method.desc).getOpcode(Opcodes.IRETURN)));
                method.localVariables = null;
            }
        }
        return true;
    }
}
