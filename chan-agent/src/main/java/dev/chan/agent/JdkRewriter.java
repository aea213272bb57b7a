package dev.chan.agent;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.FieldNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Rewrites the JDK's waits, clocks, threads and pools. It adds no steps, so each call into the JDK is one step unless it
 * blocks. Many of these classes are loaded already, so only the bodies of methods change.
 */
final class JdkRewriter {
    /** What reading a class file from a jar can load. */
    static final List<String> NEEDED_WHILE_LOADING = List.of(
            "java.util.Collections$SynchronizedMap",
            "java.util.Collections$SynchronizedSet",
            "java.util.concurrent.CopyOnWriteArrayList",
            "java.util.concurrent.TimeUnit",
            "java.util.concurrent.locks.AbstractQueuedSynchronizer",
            "java.util.concurrent.locks.AbstractQueuedSynchronizer$ConditionObject");

    private static final String CONCURRENT = "java/util/concurrent/";
    private static final String TASK = "Ljava/util/concurrent/ForkJoinTask;";
    private static final String UNIT = "java/util/concurrent/TimeUnit";

    private static final Set<String> OTHERS = Set.of(
            "java/io/PrintStream",
            "java/lang/Thread",
            "java/lang/VirtualThread",
            "java/time/Clock",
            "java/time/Clock$SystemClock",
            "java/time/Clock$SystemInstantSource",
            "java/util/Date",
            "java/util/GregorianCalendar",
            "java/util/Hashtable",
            "java/util/Timer",
            "java/util/Timer$ThreadReaper",
            "java/util/TimerThread",
            "java/util/Vector",
            "sun/util/locale/provider/CalendarProviderImpl");

    private final ClassNode type;
    private boolean changed;

    JdkRewriter(ClassNode type) {
        this.type = type;
    }

    static boolean covers(String name) {
        if (name.startsWith(CONCURRENT)) {
            return !name.startsWith("java/util/concurrent/atomic/")
                    && !name.startsWith("java/util/concurrent/ConcurrentHashMap$")
                    && !name.equals("java/util/concurrent/locks/LockSupport");
        }
        return OTHERS.contains(name) || name.startsWith("java/util/Collections$Synchronized");
    }

    /** Returns whether anything has changed. */
    boolean rewrite() {
        switch (type.name) {
            case "java/lang/Thread" -> thread();
            case "java/lang/VirtualThread" -> virtualThread();
            case "java/util/concurrent/ThreadLocalRandom" -> {
                answerInSimulation("nextSeed", Code.hook("Clocks", "seed", "()J"));
                answerInSimulation("getProbe", Code.hook("Clocks", "probe", "()I"));
            }
            default -> {
                for (MethodNode method : type.methods) {
                    redirect(method);
                }
                byName();
            }
        }
        return changed;
    }

    private void byName() {
        switch (type.name.substring(type.name.lastIndexOf('/') + 1)) {
            case "Clock" ->
                answerInSimulation("currentInstant", Code.hook("Clocks", "instant", "()Ljava/time/Instant;"));
            case "Hashtable", "Vector" -> synchronizedMethods();
            case "TimerThread", "ForkJoinWorkerThread", "DelayScheduler" ->
                open("run", Code.hook("Threads", "begin", "()V"));
            case "AbstractQueuedSynchronizer", "AbstractQueuedSynchronizer$ConditionObject", "FutureTask" ->
                recordCreation();
            case "Timer" -> {
                recordCreation();
                inRealTimeIfOlder("schedule", "scheduleAtFixedRate");
            }
            case "ThreadPoolExecutor" -> threadPool();
            case "ScheduledThreadPoolExecutor" -> {
                inRealTimeIfOlder("scheduleAtFixedRate", "scheduleWithFixedDelay");
                delegate("delayedExecute", "Pools", "schedule");
            }
            case "ForkJoinPool" -> forkJoinPool();
            case "ForkJoinTask" -> {
                delegate("fork", "Pools", "fork");
                around("doExec", "OutsideJobs", "beforeRun", "afterRun");
            }
            case "CompletableFuture" -> {
                recordCreation();
                delegate("orTimeout", "Pools", "orTimeout");
                delegate("completeOnTimeout", "Pools", "completeOnTimeout");
            }
            case "CompletableFuture$DelayedExecutor" -> delayedExecutor();
            default -> {}
        }
    }

    /** Parks, clocks, monitors, waits and notifications. */
    private void redirect(MethodNode method) {
        if (method.name.equals("<clinit>")) {
            return;
        }
        boolean parksDirectly = type.name.endsWith("/ForkJoinPool") || type.name.endsWith("/DelayScheduler");
        for (AbstractInsnNode instruction : method.instructions.toArray()) {
            MethodInsnNode hook = null;
            if (instruction.getOpcode() == Opcodes.MONITORENTER) {
                method.instructions.insertBefore(
                        instruction,
                        Code.of(new InsnNode(Opcodes.DUP), Code.hook("Monitors", "beforeEnterInJdk", Code.OF_OBJECT)));
                changed = true;
            } else if (instruction.getOpcode() == Opcodes.MONITOREXIT) {
                Code.afterMonitorExit(method, instruction, Code.hook("Monitors", "afterExitInJdk", Code.OF_OBJECT));
            } else if (instruction instanceof MethodInsnNode call) {
                hook = parksDirectly && call.owner.equals("jdk/internal/misc/Unsafe") && call.name.endsWith("park")
                        ? Code.hook("Parks", call.name.concat("Directly"), withFirst("java/lang/Object", call.desc))
                        : Redirects.of(call);
            }
            if (hook != null) {
                method.instructions.set(instruction, hook);
                changed = true;
            }
        }
    }

    private void thread() {
        startAndInterrupt(methods("start"));
        open("run", Code.hook("Threads", "begin", "()V"));
        open("exit", Code.hook("Threads", "end", "()V"));
        delegate("dispatchUncaughtException", "Threads", "uncaught");
        delegate("sleep", "Threads", "sleep");
        for (MethodNode join : methods("join")) {
            if (!join.desc.equals("()V")) {
                InsnList result = join.desc.endsWith("V")
                        ? Code.of()
                        : Code.of(Code.load(0), Code.hook("Threads", "hasEnded", "(Ljava/lang/Thread;)Z"));
                Code.returnEarly(type, join, ask(join, "Threads", "join"), result);
            }
        }
    }

    private void virtualThread() {
        startAndInterrupt(methods("start"));
        boolean wrapsTheTask = false;
        for (MethodNode method : type.methods) {
            if (method.name.contains("ubmitRunContinuation")) {
                Code.inRealTime(type, method); // The carriers' pool is none of a simulation's business.
            }
            for (AbstractInsnNode instruction : method.instructions.toArray()) {
                if (instruction instanceof MethodInsnNode call && call.name.equals("runWith")) {
                    method.instructions.insertBefore(
                            call,
                            Code.hook("Threads", "taskOfVirtualThread", "(Ljava/lang/Runnable;)Ljava/lang/Runnable;"));
                    wrapsTheTask = true;
                }
            }
        }
        if (!wrapsTheTask) {
            throw new IllegalStateException("it does not call runWith");
        }
    }

    private void startAndInterrupt(List<MethodNode> starts) {
        for (MethodNode start : starts) {
            start.instructions.insert(
                    Code.of(Code.load(0), Code.hook("Threads", "beforeStart", "(Ljava/lang/Thread;)V")));
        }
        open("interrupt", Code.load(0), Code.hook("Threads", "beforeInterrupt", "(Ljava/lang/Thread;)V"));
    }

    private void threadPool() {
        recordCreation();
        inRealTimeIfOlder("execute", "addWorker");
        open(
                "execute",
                Code.load(0),
                Code.load(1),
                Code.hook("Pools", "beforeExecute", "(Ljava/lang/Object;Ljava/lang/Object;)V"));
        open("reject", Code.load(1), Code.hook("OutsideJobs", "remove", Code.OF_OBJECT));
        open("remove", Code.load(1), Code.hook("OutsideJobs", "remove", Code.OF_OBJECT));
        for (MethodNode method : methods("runWorker")) {
            for (AbstractInsnNode instruction : method.instructions.toArray()) {
                if (instruction instanceof MethodInsnNode call && call.owner.equals("java/lang/Runnable")) {
                    method.instructions.set(call, Code.hook("OutsideJobs", "run", "(Ljava/lang/Runnable;)V"));
                }
            }
        }
    }

    private void forkJoinPool() {
        recordCreation();
        inRealTimeIfOlder("createWorker", "poolSubmit", "externalSubmit");
        for (MethodNode method : type.methods) {
            if (method.name.startsWith("schedule")) { // From JDK 25.
                around(method, "Pools", "enter", "exit");
            } else if (method.name.equals("poolSubmit") || method.name.equals("externalSubmit")) {
                int task = Type.getArgumentCount(method.desc);
                InsnList condition = Code.of(
                        Code.load(0),
                        Code.load(task),
                        Code.hook(
                                "Pools",
                                "submit",
                                withFirst(type.name, "(".concat(TASK).concat(")Z"))));
                Code.returnEarly(
                        type, method, condition, method.desc.endsWith("V") ? Code.of() : Code.of(Code.load(task)));
            }
        }
    }

    /** Its delay is a number and a unit before JDK 25, and nanoseconds from then on. */
    private void delayedExecutor() {
        boolean inNanos = false;
        for (FieldNode field : type.fields) {
            inNanos |= field.name.equals("nanoDelay");
        }
        String unit = Type.getObjectType(UNIT).getDescriptor();
        for (MethodNode execute : methods("execute")) {
            InsnList condition = Code.of(
                    Code.load(0),
                    new FieldInsnNode(Opcodes.GETFIELD, type.name, "executor", "Ljava/util/concurrent/Executor;"),
                    Code.load(1),
                    Code.load(0),
                    new FieldInsnNode(Opcodes.GETFIELD, type.name, inNanos ? "nanoDelay" : "delay", "J"));
            condition.add(
                    inNanos
                            ? Code.of(new FieldInsnNode(Opcodes.GETSTATIC, UNIT, "NANOSECONDS", unit))
                            : Code.of(Code.load(0), new FieldInsnNode(Opcodes.GETFIELD, type.name, "unit", unit)));
            condition.add(Code.hook(
                    "Pools",
                    "executeLater",
                    "(Ljava/util/concurrent/Executor;Ljava/lang/Runnable;JLjava/util/concurrent/TimeUnit;)Z"));
            Code.returnEarly(type, execute, condition, Code.of());
        }
    }

    /** They call the program's code, so the simulation has to know that the monitor is held. */
    private void synchronizedMethods() {
        for (MethodNode method : type.methods) {
            if ((method.access & Opcodes.ACC_SYNCHRONIZED) != 0 && !Code.isStatic(method)) {
                around(method, "Monitors", "beforeEnterInJdk", "afterExitInJdk");
            }
        }
    }

    private void recordCreation() {
        for (MethodNode constructor : methods("<init>")) {
            for (AbstractInsnNode instruction : constructor.instructions.toArray()) {
                if (instruction.getOpcode() == Opcodes.RETURN) {
                    constructor.instructions.insertBefore(
                            instruction, Code.of(Code.load(0), Code.hook("Pools", "created", Code.OF_OBJECT)));
                }
            }
        }
    }

    private void inRealTimeIfOlder(String... names) {
        for (String name : names) {
            around(name, "Pools", "enter", "exit");
        }
    }

    private void around(String name, String hooks, String entry, String exit) {
        for (MethodNode method : methods(name)) {
            around(method, hooks, entry, exit);
        }
    }

    private void around(MethodNode method, String hooks, String entry, String exit) {
        Code.around(
                type,
                method,
                Code.load(0),
                List.of(Code.hook(hooks, entry, Code.OF_OBJECT)),
                List.of(Code.hook(hooks, exit, Code.OF_OBJECT)));
        changed = true;
    }

    /** Opens the one method of that name with these instructions. */
    private void open(String name, AbstractInsnNode... instructions) {
        methods(name).getFirst().instructions.insert(Code.of(instructions));
    }

    private void answerInSimulation(String name, MethodInsnNode answer) {
        Code.returnEarly(
                type,
                methods(name).getFirst(),
                Code.of(Code.hook("Participants", "isSimulated", "()Z")),
                Code.of(answer));
    }

    /** Gives a hook the method's operands. If it returns true, the method returns nothing, or {@code this}. */
    private void delegate(String name, String hooks, String hook) {
        for (MethodNode method : methods(name)) {
            Code.returnEarly(
                    type,
                    method,
                    ask(method, hooks, hook),
                    method.desc.endsWith("V") ? Code.of() : Code.of(Code.load(0)));
        }
    }

    private InsnList ask(MethodNode method, String hooks, String hook) {
        String descriptor = Type.getMethodDescriptor(Type.BOOLEAN_TYPE, Type.getArgumentTypes(method.desc));
        InsnList code = Code.loadArguments(method);
        code.add(Code.hook(hooks, hook, Code.isStatic(method) ? descriptor : withFirst(type.name, descriptor)));
        return code;
    }

    private static String withFirst(String argument, String descriptor) {
        return "(L".concat(argument).concat(";").concat(descriptor.substring(1));
    }

    /** All of that name, which are about to be changed. A JDK that has none gets a warning. */
    private List<MethodNode> methods(String name) {
        List<MethodNode> found = new ArrayList<>();
        for (MethodNode method : type.methods) {
            if (method.name.equals(name) && (method.access & (Opcodes.ACC_BRIDGE | Opcodes.ACC_NATIVE)) == 0) {
                found.add(method);
            }
        }
        if (found.isEmpty()) {
            throw new IllegalStateException("it has no method ".concat(name));
        }
        changed = true;
        return found;
    }
}
