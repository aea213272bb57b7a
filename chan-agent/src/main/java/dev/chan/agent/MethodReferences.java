package dev.chan.agent;

import java.lang.invoke.LambdaMetafactory;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/** The call behind {@code lock::unlock} is made by a hidden class, which no agent sees. So it is moved into a lambda. */
final class MethodReferences {
    private MethodReferences() {}

    /** Null unless this is a method reference. A serializable one stays, since its form names the method. */
    static @Nullable MethodInsnNode callBehind(InvokeDynamicInsnNode lambda) {
        if (!lambda.bsm.getOwner().equals("java/lang/invoke/LambdaMetafactory")
                || !(lambda.bsmArgs[1] instanceof Handle target)
                || (lambda.bsmArgs.length > 3
                        && ((int) lambda.bsmArgs[3] & LambdaMetafactory.FLAG_SERIALIZABLE) != 0)) {
            return null;
        }
        int opcode = switch (target.getTag()) {
            case Opcodes.H_INVOKESTATIC -> Opcodes.INVOKESTATIC;
            case Opcodes.H_INVOKEVIRTUAL -> Opcodes.INVOKEVIRTUAL;
            case Opcodes.H_INVOKEINTERFACE -> Opcodes.INVOKEINTERFACE;
            default -> -1;
        };
        return opcode < 0 || target.getName().startsWith("lambda$")
                ? null
                : new MethodInsnNode(
                        opcode, target.getOwner(), target.getName(), target.getDesc(), target.isInterface());
    }

    /** Adds a method that makes the call, and points the reference at that. */
    static void makeLambda(ClassNode type, InvokeDynamicInsnNode reference, MethodInsnNode call, int line) {
        List<Type> parameters = new ArrayList<>(List.of(Type.getArgumentTypes(call.desc)));
        if (call.getOpcode() != Opcodes.INVOKESTATIC) {
            // A receiver that is captured must be declared with exactly its captured type.
            Type[] captured = Type.getArgumentTypes(reference.desc);
            parameters.addFirst(captured.length > 0 ? captured[0] : Type.getObjectType(call.owner));
        }
        Type result = Type.getReturnType(call.desc);
        var lambda = new MethodNode(
                Opcodes.ACC_PRIVATE | Opcodes.ACC_STATIC | Opcodes.ACC_SYNTHETIC,
                "lambda$" + call.name + "$chan$" + type.methods.size(),
                Type.getMethodDescriptor(result, parameters.toArray(new Type[0])),
                null,
                null);
        lambda.maxLocals = Type.getArgumentsAndReturnSizes(lambda.desc) >> 2;
        lambda.instructions = Code.loadArguments(lambda);
        lambda.instructions.add(call);
        lambda.instructions.add(new InsnNode(result.getOpcode(Opcodes.IRETURN)));
        Code.openAtLine(lambda, line);
        type.methods.add(lambda);
        boolean inInterface = (type.access & Opcodes.ACC_INTERFACE) != 0;
        // ASM shares the array among the instructions that have the same constant.
        reference.bsmArgs = reference.bsmArgs.clone();
        reference.bsmArgs[1] = new Handle(Opcodes.H_INVOKESTATIC, type.name, lambda.name, lambda.desc, inInterface);
    }
}
