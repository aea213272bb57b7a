package dev.chan.agent;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FrameNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.JumpInsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.LineNumberNode;
import org.objectweb.asm.tree.LookupSwitchInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TableSwitchInsnNode;
import org.objectweb.asm.tree.TryCatchBlockNode;
import org.objectweb.asm.tree.VarInsnNode;

/** The edits that the rewriters make. Each keeps the stack map frames right, since computing them would load classes. */
final class Code {
    static final String HOOKS = "dev/chan/agent/hooks/";
    static final String OF_OBJECT = "(Ljava/lang/Object;)V";

    private Code() {}

    static MethodInsnNode hook(String type, String method, String descriptor) {
        return new MethodInsnNode(Opcodes.INVOKESTATIC, HOOKS + type, method, descriptor, false);
    }

    static InsnList of(AbstractInsnNode... instructions) {
        var list = new InsnList();
        for (AbstractInsnNode instruction : instructions) {
            list.add(instruction);
        }
        return list;
    }

    static VarInsnNode load(int local) {
        return new VarInsnNode(Opcodes.ALOAD, local);
    }

    static boolean isStatic(MethodNode method) {
        return (method.access & Opcodes.ACC_STATIC) != 0;
    }

    /** Pushes {@code this}, if there is one, and the arguments. */
    static InsnList loadArguments(MethodNode method) {
        var code = new InsnList();
        int local = 0;
        if (!isStatic(method)) {
            code.add(load(local++));
        }
        for (Type argument : Type.getArgumentTypes(method.desc)) {
            code.add(new VarInsnNode(argument.getOpcode(Opcodes.ILOAD), local));
            local += argument.getSize();
        }
        return code;
    }

    /** Opens the method with {@code if (condition) return result;}. */
    static void returnEarly(ClassNode type, MethodNode method, InsnList condition, InsnList result) {
        var body = new LabelNode();
        condition.add(new JumpInsnNode(Opcodes.IFEQ, body));
        condition.add(result);
        condition.add(new InsnNode(Type.getReturnType(method.desc).getOpcode(Opcodes.IRETURN)));
        condition.add(body);
        List<Object> locals = new ArrayList<>(isStatic(method) ? List.of() : List.of(type.name));
        for (Type argument : Type.getArgumentTypes(method.desc)) {
            locals.add(
                    switch (argument.getSort()) {
                        case Type.LONG -> Opcodes.LONG;
                        case Type.DOUBLE -> Opcodes.DOUBLE;
                        case Type.FLOAT -> Opcodes.FLOAT;
                        case Type.OBJECT, Type.ARRAY -> argument.getInternalName();
                        default -> Opcodes.INTEGER;
                    });
        }
        condition.add(new FrameNode(Opcodes.F_NEW, locals.size(), locals.toArray(), 0, new Object[0]));
        condition.add(new InsnNode(Opcodes.NOP)); // The body may open with a frame of its own.
        method.instructions.insert(condition);
    }

    /** Gives the code that was put before the method's first line that line too, for stack traces. */
    static void openAtLine(MethodNode method, int line) {
        if (line >= 0) {
            var start = new LabelNode();
            method.instructions.insert(of(start, new LineNumberNode(line, start)));
        }
    }

    /** Makes the method run in real time. */
    static void inRealTime(ClassNode type, MethodNode method) {
        around(
                type,
                method,
                null,
                List.of(hook("Participants", "enterRealTime", "()V")),
                List.of(hook("Participants", "exitRealTime", "()V")));
    }

    /**
     * Turns the method into {@code entry; try { body } finally { exit }}. If there is a subject, both find it on the stack.
     * It is kept in a local, as javac does, since the JIT compiles only a method whose monitors it can pair up.
     */
    static void around(
            ClassNode type,
            MethodNode method,
            @Nullable AbstractInsnNode subject,
            List<AbstractInsnNode> entry,
            List<AbstractInsnNode> exit) {
        int local = subject == null ? -1 : method.maxLocals++;
        var handler = new LabelNode();
        var start = new LabelNode();
        InsnList opening = subject == null ? of() : of(subject, new VarInsnNode(Opcodes.ASTORE, local));
        opening.add(withSubject(local, entry));
        opening.add(start);
        AbstractInsnNode[] body = method.instructions.toArray();
        method.instructions.insert(opening);

        boolean coversCode = false;
        for (AbstractInsnNode instruction : body) {
            int opcode = instruction.getOpcode();
            if (instruction instanceof FrameNode frame) {
                frame.local = withLocal(frame.local, local);
            } else if (opcode >= Opcodes.IRETURN && opcode <= Opcodes.RETURN) {
                var end = new LabelNode();
                method.instructions.insertBefore(instruction, end);
                method.instructions.insertBefore(instruction, withSubject(local, exit));
                if (coversCode) {
                    method.tryCatchBlocks.add(new TryCatchBlockNode(start, end, handler, null));
                }
                start = new LabelNode();
                method.instructions.insert(instruction, start);
                coversCode = false;
            } else {
                coversCode |= opcode >= 0;
            }
        }
        if (coversCode) {
            method.tryCatchBlocks.add(new TryCatchBlockNode(start, handler, handler, null));
        }
        method.instructions.add(handler);
        if ((type.version & 0xFFFF) >= Opcodes.V1_6) {
            Object[] locals = withLocal(List.of(), local).toArray();
            method.instructions.add(
                    new FrameNode(Opcodes.F_NEW, locals.length, locals, 1, new Object[] {"java/lang/Throwable"}));
        }
        method.instructions.add(withSubject(local, exit));
        method.instructions.add(new InsnNode(Opcodes.ATHROW));
    }

    private static InsnList withSubject(int local, List<AbstractInsnNode> instructions) {
        InsnList code = local < 0 ? of() : of(load(local));
        for (AbstractInsnNode instruction : instructions) {
            code.add(instruction.clone(Map.of()));
        }
        return code;
    }

    private static List<Object> withLocal(List<Object> locals, int local) {
        List<Object> result = new ArrayList<>(locals);
        int slots = 0;
        for (Object each : locals) {
            slots += each.equals(Opcodes.LONG) || each.equals(Opcodes.DOUBLE) ? 2 : 1;
        }
        for (; slots <= local; slots++) {
            result.add(slots == local ? "java/lang/Object" : Opcodes.TOP);
        }
        return result;
    }

    /**
     * Calls a hook with the object of a {@code monitorexit}, afterwards. The call goes past the labels that follow, since
     * they end the range of the handler that releases the monitor: were the hook to throw in there, it would run again.
     */
    static void afterMonitorExit(MethodNode method, AbstractInsnNode exit, MethodInsnNode hook) {
        AbstractInsnNode last = exit;
        while (last.getNext() instanceof LineNumberNode
                || (last.getNext() instanceof LabelNode label && !isJumpedTo(method, label))) {
            last = last.getNext();
        }
        method.instructions.insertBefore(exit, new InsnNode(Opcodes.DUP));
        method.instructions.insert(last, hook);
    }

    private static boolean isJumpedTo(MethodNode method, LabelNode label) {
        for (TryCatchBlockNode block : method.tryCatchBlocks) {
            if (block.handler.equals(label)) {
                return true;
            }
        }
        for (AbstractInsnNode each : method.instructions) {
            if ((each instanceof JumpInsnNode jump && jump.label.equals(label))
                    || (each instanceof TableSwitchInsnNode table
                            && (table.dflt.equals(label) || table.labels.contains(label)))
                    || (each instanceof LookupSwitchInsnNode lookup
                            && (lookup.dflt.equals(label) || lookup.labels.contains(label)))) {
                return true;
            }
        }
        return false;
    }
}
