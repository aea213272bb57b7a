package dev.chan.agent;

import dev.chan.agent.hooks.Steps;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.SerialVersionUIDAdder;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.FieldNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.IntInsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.LineNumberNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.VarInsnNode;

/** Rewrites a class of the program, or of a library that it calls: its monitors, clocks and parks, and its steps. */
final class ProgramRewriter {
    private static final String BEFORE_ENTER = "(Ljava/lang/Object;Ljava/lang/String;)V";
    private static final Set<String> THREAD_QUERIES =
            Set.of("isAlive()Z", "isInterrupted()Z", "getState()Ljava/lang/Thread$State;");

    private static final Set<String> POOLS = Set.of(
            "Ljava/util/concurrent/Executor;",
            "Ljava/util/concurrent/ExecutorService;",
            "Ljava/util/concurrent/ForkJoinPool;",
            "Ljava/util/concurrent/ScheduledExecutorService;",
            "Ljava/util/concurrent/ScheduledThreadPoolExecutor;",
            "Ljava/util/concurrent/ThreadPoolExecutor;");

    private final ClassNode type;
    private final ClassReader original;
    private final ClassIndex.View classes;
    private final boolean hasSteps;

    private boolean changed;
    private int line;

    ProgramRewriter(ClassNode type, ClassReader original, ClassIndex.View classes, boolean hasSteps) {
        this.type = type;
        this.original = original;
        this.classes = classes;
        this.hasSteps = hasSteps;
    }

    /** Returns whether anything has changed. */
    boolean rewrite() {
        // The list grows by the methods that stand in for method references, which are then rewritten in their turn.
        for (int i = 0; i < type.methods.size(); i++) {
            MethodNode method = type.methods.get(i);
            if (method.instructions.size() > 0) {
                rewriteBody(method);
                rewriteWhole(method);
            }
        }
        return changed;
    }

    private void rewriteBody(MethodNode method) {
        line = -1;
        for (AbstractInsnNode instruction : method.instructions.toArray()) {
            if (instruction instanceof LineNumberNode number) {
                line = number.line;
            } else if (instruction instanceof MethodInsnNode call) {
                rewriteCall(method, call);
            } else if (instruction instanceof FieldInsnNode access) {
                rewriteAccess(method, access);
            } else if (instruction instanceof InvokeDynamicInsnNode lambda) {
                MethodInsnNode call = MethodReferences.callBehind(lambda);
                if (call != null && (operationOf(call) != null || redirectOf(call) != null)) {
                    MethodReferences.makeLambda(type, lambda, call, line);
                }
            } else if (instruction.getOpcode() == Opcodes.MONITORENTER) {
                insertBefore(
                        method,
                        instruction,
                        Code.of(
                                new InsnNode(Opcodes.DUP),
                                monitorSite(method),
                                Code.hook("Monitors", "beforeEnter", BEFORE_ENTER)));
            } else if (instruction.getOpcode() == Opcodes.MONITOREXIT) {
                Code.afterMonitorExit(method, instruction, Code.hook("Monitors", "afterExit", Code.OF_OBJECT));
            }
        }
    }

    private void rewriteCall(MethodNode method, MethodInsnNode call) {
        Operation operation = operationOf(call);
        if (operation != null) {
            InsnList step = step(method, call.owner, call.name, operation.pollWeight());
            if (operation.dependsOnReceiver()) {
                step.add(Code.hook("Steps", "beforeCall", "(Ljava/lang/Object;Ljava/lang/String;I)V"));
                exposeReceiver(method, call, step);
            } else {
                step.add(Code.hook("Steps", "before", "(Ljava/lang/String;I)V"));
            }
            insertBefore(method, call, step);
            if (operation.startsWork()) {
                method.instructions.insert(call, Code.hook("Steps", "after", "()V"));
            }
        }
        MethodInsnNode hook = redirectOf(call);
        if (hook != null) {
            method.instructions.set(call, hook);
            changed = true;
        } else if (call.owner.equals("java/util/Random") && call.name.equals("<init>") && call.desc.equals("()V")) {
            insertBefore(method, call, Code.of(Code.hook("Clocks", "seed", "()J")));
            call.desc = "(J)V";
        }
    }

    /** Sets the arguments aside around the code, which finds a copy of the receiver on the stack. */
    private static void exposeReceiver(MethodNode method, MethodInsnNode call, InsnList code) {
        code.insert(new InsnNode(Opcodes.DUP));
        int local = method.maxLocals + 1; // Code.around may yet take the first that is free.
        for (Type argument : Type.getArgumentTypes(call.desc)) {
            code.add(new VarInsnNode(argument.getOpcode(Opcodes.ILOAD), local));
            code.insert(new VarInsnNode(argument.getOpcode(Opcodes.ISTORE), local));
            local += argument.getSize();
        }
    }

    private @Nullable Operation operationOf(MethodInsnNode call) {
        return hasSteps && !call.name.equals("<init>") ? Operation.of(call, classes.jdkAncestorOf(call.owner)) : null;
    }

    private @Nullable MethodInsnNode redirectOf(MethodInsnNode call) {
        if (call.owner.equals("java/lang/Math") && call.name.equals("random")) {
            return Code.hook("Clocks", "random", call.desc);
        }
        if (call.getOpcode() == Opcodes.INVOKEVIRTUAL
                && THREAD_QUERIES.contains(call.name.concat(call.desc))
                && classes.jdkAncestorOf(call.owner).equals("java/lang/Thread")) {
            return Code.hook("Threads", call.name, "(Ljava/lang/Thread;".concat(call.desc.substring(1)));
        }
        return Redirects.of(call);
    }

    private void rewriteAccess(MethodNode method, FieldInsnNode access) {
        if (access.getOpcode() == Opcodes.PUTSTATIC && POOLS.contains(access.desc)) {
            insertBefore(
                    method,
                    access,
                    Code.of(new InsnNode(Opcodes.DUP), Code.hook("Pools", "storedInStaticField", Code.OF_OBJECT)));
        }
        // A constructor's own fields are not shared yet.
        boolean constructs = method.name.equals("<init>") && access.owner.equals(type.name);
        if (hasSteps && !constructs && classes.isVolatile(access.owner, access.name)) {
            boolean reads = access.getOpcode() == Opcodes.GETFIELD || access.getOpcode() == Opcodes.GETSTATIC;
            InsnList step = step(
                    method,
                    access.owner,
                    access.name.concat(reads ? " read" : " write"),
                    reads ? Steps.READ : Steps.PROGRESS);
            step.add(Code.hook("Steps", "before", "(Ljava/lang/String;I)V"));
            insertBefore(method, access, step);
        }
    }

    private void rewriteWhole(MethodNode method) {
        if ((method.access & Opcodes.ACC_SYNCHRONIZED) != 0) {
            synchronizeByBlock(method);
        }
        String ancestor =
                method.name.equals("run") || method.name.equals("loadClass") ? classes.jdkAncestorOf(type.name) : "";
        if (method.name.equals("run") && method.desc.equals("()V") && ancestor.endsWith("Thread")) {
            method.instructions.insert(Code.hook("Threads", "begin", "()V"));
            changed = true;
        } else if (method.name.equals("<clinit>") || ancestor.endsWith("ClassLoader")) {
            // These run in the first schedule alone, and under locks of the JVM's.
            Code.inRealTime(type, method);
            changed = true;
        }
    }

    /** The JVM takes a synchronized method's monitor before its first instruction, which is too late for a hook. */
    private void synchronizeByBlock(MethodNode method) {
        if ((method.access & Opcodes.ACC_PRIVATE) == 0) {
            keepSerialVersion();
        }
        line = -1;
        for (AbstractInsnNode each = method.instructions.getFirst(); each != null && line < 0; each = each.getNext()) {
            line = each instanceof LineNumberNode number ? number.line : -1;
        }
        if ((type.version & 0xFFFF) < Opcodes.V1_5) {
            type.version = Opcodes.V1_5; // The first with constants of type Class.
        }
        method.access &= ~Opcodes.ACC_SYNCHRONIZED;
        Code.around(
                type,
                method,
                Code.isStatic(method) ? new LdcInsnNode(Type.getObjectType(type.name)) : Code.load(0),
                List.of(
                        new InsnNode(Opcodes.DUP),
                        monitorSite(method),
                        Code.hook("Monitors", "beforeEnter", BEFORE_ENTER),
                        new InsnNode(Opcodes.MONITORENTER)),
                List.of(
                        new InsnNode(Opcodes.DUP),
                        new InsnNode(Opcodes.MONITOREXIT),
                        Code.hook("Monitors", "afterExit", Code.OF_OBJECT)));
        Code.openAtLine(method, line);
        changed = true;
    }

    /** The default {@code serialVersionUID} depends on the modifiers of methods, so the one from before is written down. */
    private void keepSerialVersion() {
        for (FieldNode field : type.fields) {
            if (field.name.equals("serialVersionUID")) {
                return;
            }
        }
        if (classes.isSerializable(type.name) && !"java/lang/Record".equals(type.superName)) {
            original.accept(
                    new SerialVersionUIDAdder(Opcodes.ASM9, null) {
                        @Override
                        protected void addSVUID(long version) {
                            int access = Opcodes.ACC_PRIVATE
                                    | Opcodes.ACC_STATIC
                                    | Opcodes.ACC_FINAL
                                    | Opcodes.ACC_SYNTHETIC;
                            type.fields.add(new FieldNode(access, "serialVersionUID", "J", null, version));
                        }
                    },
                    ClassReader.SKIP_CODE);
        }
    }

    private AbstractInsnNode monitorSite(MethodNode method) {
        return hasSteps ? new LdcInsnNode(site("synchronized", method)) : new InsnNode(Opcodes.ACONST_NULL);
    }

    private InsnList step(MethodNode method, String owner, String what, int pollWeight) {
        String simple = owner.substring(Math.max(owner.lastIndexOf('/'), owner.lastIndexOf('$')) + 1);
        return Code.of(new LdcInsnNode(site(simple + "." + what, method)), new IntInsnNode(Opcodes.BIPUSH, pollWeight));
    }

    /** A line of a report. As a constant it costs a step nothing, where a stack trace would be most of its time. */
    private String site(String operation, MethodNode method) {
        return operation + " at "
                + new StackTraceElement(type.name.replace('/', '.'), method.name, type.sourceFile, line);
    }

    private void insertBefore(MethodNode method, AbstractInsnNode instruction, InsnList code) {
        method.instructions.insertBefore(instruction, code);
        changed = true;
    }
}
