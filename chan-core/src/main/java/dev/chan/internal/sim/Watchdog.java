package dev.chan.internal.sim;

import dev.chan.internal.diagnostics.ExternalActivity;
import dev.chan.internal.diagnostics.Labels;
import dev.chan.internal.diagnostics.UserCode;
import dev.chan.internal.diagnostics.Watched;
import dev.chan.internal.park.SchedulerHook;
import dev.chan.internal.park.WaitState;
import dev.chan.internal.sim.Scheduler.Phase;
import dev.chan.internal.sim.SimulatedThread.State;
import dev.chan.internal.task.RunScheduler;
import dev.chan.internal.time.Nanos;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.Timer;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * What the thread that called the simulation does meanwhile. It takes the turn from a thread that has blocked where the
 * scheduler cannot see, and says when nothing can go on.
 */
final class Watchdog implements RunScheduler {
    private static final long SHORTEST_PAUSE = 200_000;
    private static final long LONGEST_PAUSE = 20_000_000;
    private static final long SECOND = 1_000_000_000;

    // How long, in real time with no turn taken, a run may wait for a thread outside it; and for anything at all.
    private static final long WAIT_FOR_OUTSIDERS = 10 * SECOND;
    private static final long LONGEST_WAIT = 30 * SECOND;

    // Their locks are shared with the whole process, and are never held across a step.
    private static final Set<String> BRIEF =
            Set.of("java.lang.ClassLoader", "java.lang.invoke.MethodHandleNatives", "java.io.PrintStream");

    /** What a look has found. */
    private enum Finding {
        GOES_ON,
        STUCK,
        STUCK_UNLESS_WOKEN
    }

    private final Scheduler scheduler;
    private final Carriers carriers;

    // The last turn seen, for how long, and whether its holder was blocked at the last look.
    private long turn = -1;
    private final IdleTime sameTurn = new IdleTime();
    private boolean wasBlocked;

    private long askedAtTurn = -1;
    private boolean plainThreadsStopped;

    Watchdog(Scheduler scheduler) {
        this.scheduler = scheduler;
        this.carriers = new Carriers(scheduler);
    }

    /** A failure that nobody observes goes to its thread's handler. If it is an assertion's, it fails the test. */
    @Override
    public SchedulerHook register(Watched goroutine) {
        goroutine.thread().setUncaughtExceptionHandler((thread, thrown) -> {
            if (Exploration.assertionIn(thrown) == null || !scheduler.fail("a goroutine", thrown)) {
                thread.getThreadGroup().uncaughtException(thread, thrown);
            }
        });
        return scheduler.admit(goroutine);
    }

    @Override
    public void unregister(SchedulerHook seat) {
        var thread = (SimulatedThread) seat;
        Agent.detach(thread.thread());
        scheduler.leave(thread);
    }

    @Override
    public Halt awaitHalt(ExternalActivity external) throws InterruptedException {
        if (!Agent.isPresent()) {
            synchronized (scheduler) {
                scheduler.outsiders.watch(external::mayBeAtWork);
            }
        }
        return watch(external);
    }

    private Halt watch(@Nullable ExternalActivity external) throws InterruptedException {
        turn = -1;
        while (true) {
            stopPlainThreadsIfDue();
            if (external != null && !Agent.isPresent()) {
                askWhoElseIsAtWork(external);
            }
            scheduler.moveOn();
            Finding finding;
            synchronized (scheduler) {
                if (scheduler.threads().isEmpty() && (scheduler.hasFailed() || scheduler.haveAllEnded())) {
                    return Halt.ALL_ENDED;
                }
                finding = look();
                if (scheduler.holder() == null && scheduler.isOutOfSteps() && allAreParked()) {
                    return Halt.OUT_OF_STEPS;
                }
            }
            if (finding == Finding.STUCK || (finding == Finding.STUCK_UNLESS_WOKEN && nobodyElseCan(external))) {
                return Halt.STUCK;
            }
            LockSupport.parkNanos(this, Math.clamp(sameTurn.nanos() / 8, SHORTEST_PAUSE, LONGEST_PAUSE));
            WaitState.checkInterrupt();
        }
    }

    /** Asks once for each standstill, and not under the lock, since the answer may take milliseconds. */
    private void askWhoElseIsAtWork(ExternalActivity external) {
        synchronized (scheduler) {
            if (scheduler.holder() != null
                    || scheduler.turns() == askedAtTurn
                    || !scheduler.external.awaitAnotherThread()) {
                return;
            }
            askedAtTurn = scheduler.turns();
        }
        boolean atWork = external.anyCouldWake();
        synchronized (scheduler) {
            scheduler.external.setOthersAtWork(atWork);
        }
    }

    /** The agent has recorded who else was set to work. Without it, that takes a look at the JVM's threads. */
    private boolean nobodyElseCan(@Nullable ExternalActivity external) {
        if (external != null && (Agent.isPresent() ? external.expectsOutsideThreads() : external.anyCouldWake())) {
            return false;
        }
        scheduler.moveOn();
        synchronized (scheduler) {
            return scheduler.turns() == turn && look() != Finding.GOES_ON;
        }
    }

    private Finding look() {
        if (scheduler.turns() != turn) {
            turn = scheduler.turns();
            sameTurn.reset();
            wasBlocked = false;
        }
        sameTurn.look();
        carriers.wakeIdle(sameTurn.nanos());
        SimulatedThread holder = scheduler.holder();
        if (holder != null) {
            return lookAt(holder);
        }
        if (scheduler.hasFailed()) {
            return Finding.STUCK;
        }
        if (!scheduler.canGoOnByItself() && sameTurn.nanos() >= LONGEST_WAIT) {
            return Finding.STUCK;
        }
        if (scheduler.canGoOnByItself() || !scheduler.external.areAtRest() || !allAreParked()) {
            return Finding.GOES_ON;
        }
        return scheduler.phase() == Phase.RUNNING ? beforeMainHasReturned() : afterwards();
    }

    private Finding lookAt(SimulatedThread holder) {
        // The state first: a holder that is seen waiting for this very lock has said before that it is inside.
        Thread.State state = holder.thread().getState();
        if (holder.isInScheduler()) {
            wasBlocked = false;
            if (scheduler.isAccepted()) {
                return Finding.GOES_ON;
            }
            carriers.freeOneFor(holder, sameTurn.nanos());
            // It gets no carrier, since those who are blocked outside keep them all.
            return sameTurn.nanos() >= LONGEST_WAIT ? Finding.STUCK : Finding.GOES_ON;
        }
        boolean blocked = state != Thread.State.RUNNABLE;
        if (blocked ? wasBlocked && losesItsTurnBlocked(holder, state) : losesItsTurnRunning(holder)) {
            scheduler.preempt(holder, !blocked);
            LockSupport.unpark(Thread.currentThread());
        }
        wasBlocked = blocked;
        return Finding.GOES_ON;
    }

    /** One that the JVM or the library holds up will go on by itself in a moment, so it keeps its turn for a while. */
    private boolean losesItsTurnBlocked(SimulatedThread holder, Thread.State state) {
        StackTraceElement[] stack = holder.thread().getStackTrace();
        if (stack.length == 0 || (state != Thread.State.BLOCKED && !isJdks(stack[0]))) {
            return false; // It has moved on, or a debugger holds it.
        }
        boolean byTheProgram = Agent.isPresent() ? isInIo(stack) : !holder.holdsItsTurn() && isProgramsWait(stack);
        return (byTheProgram || hasRunOut("held up")) && holder.thread().getState() != Thread.State.RUNNABLE;
    }

    /**
     * Without the agent, a loop that spins takes no steps, and looks like a computation. With it, only native I/O can block
     * a running thread, and neither a long computation nor a breakpoint changes the run.
     */
    private boolean losesItsTurnRunning(SimulatedThread holder) {
        if (holder.holdsItsTurn() || !sameTurn.hasLasted(scheduler.grace.of("running", SECOND))) {
            return false;
        }
        if (Agent.isPresent()) {
            StackTraceElement[] stack = holder.thread().getStackTrace();
            if (stack.length == 0 || !stack[0].isNativeMethod() || !isInIo(stack)) {
                return false;
            }
        }
        return scheduler.hasOthersToRun() && hasRunOut("running");
    }

    private boolean hasRunOut(String wait) {
        boolean runOut = sameTurn.hasLasted(scheduler.grace.of(wait, SECOND));
        if (runOut) {
            scheduler.grace.ranOut(wait);
        }
        return runOut;
    }

    private static boolean isJdks(StackTraceElement frame) {
        String module = frame.getModuleName();
        return module != null && (module.startsWith("java.") || module.startsWith("jdk."));
    }

    private static boolean isInIo(StackTraceElement[] stack) {
        List<String> types = Arrays.stream(stack)
                .takeWhile(Watchdog::isJdks)
                .map(StackTraceElement::getClassName)
                .toList();
        return types.stream().noneMatch(BRIEF::contains)
                && types.stream()
                        .anyMatch(type -> type.startsWith("sun.nio.ch.") || type.equals("java.io.FileInputStream"));
    }

    private static boolean isProgramsWait(StackTraceElement[] stack) {
        for (StackTraceElement frame : stack) {
            if (BRIEF.contains(frame.getClassName())) {
                return false;
            }
            if (!isJdks(frame)) {
                return UserCode.lineIn(new StackTraceElement[] {frame}).isPresent();
            }
        }
        return false;
    }

    private Finding beforeMainHasReturned() {
        if (scheduler.locks.hasLockDeadlock()) {
            return Finding.STUCK;
        }
        if (!scheduler.external.areStuck() || scheduler.outsiders.haveWork()) {
            return Finding.GOES_ON;
        }
        if (sameTurn.nanos() >= WAIT_FOR_OUTSIDERS) {
            return Finding.STUCK;
        }
        boolean mayBeWoken = scheduler.outsiders.areInvolved()
                || scheduler.threads().stream().anyMatch(this::mayBeWokenFromOutside);
        return mayBeWoken ? Finding.GOES_ON : Finding.STUCK_UNLESS_WOKEN;
    }

    private boolean mayBeWokenFromOutside(SimulatedThread thread) {
        if (thread.state == State.EXTERNAL) {
            return false;
        }
        LockReport.Wait wait = thread.interceptor.currentWait();
        if (wait == null) {
            return thread.watched.stuckIn() == null;
        }
        // Nothing records where a plain object was made, so a notification from outside gets a second to come.
        return thread.watched.mayBeInterrupted()
                || thread.interceptor.waitsOnSomethingOlder()
                || (wait.kind() == LockReport.Kind.NOTIFICATION && sameTurn.nanos() < SECOND);
    }

    private Finding afterwards() {
        boolean stopping = scheduler.phase() == Phase.STOPPING;
        if (!stopping && scheduler.outsiders.haveWork() && !scheduler.outsiders.letClockReach(Nanos.NEVER)) {
            return Finding.GOES_ON;
        }
        if (scheduler.external.isEmpty()) {
            return Finding.STUCK;
        }
        boolean hopeless = scheduler.isAbandoned() || (stopping && scheduler.external.areAllOnLocks());
        return sameTurn.nanos() >= (hopeless ? SECOND / 20 : SECOND) ? Finding.STUCK : Finding.GOES_ON;
    }

    /** A report reads their stacks, so it waits until those who have given up the turn have also stopped. */
    private boolean allAreParked() {
        return scheduler.threads().stream()
                .allMatch(each -> each.state == State.EXTERNAL
                        || (each.thread().getState() != Thread.State.RUNNABLE
                                && LockSupport.getBlocker(each.thread()) != null));
    }

    /** The run interrupts its goroutines. The plain threads are left to this, and a pool's workers end only with it. */
    private void stopPlainThreadsIfDue() {
        List<Object> pools;
        List<Watched> plain;
        synchronized (scheduler) {
            if (plainThreadsStopped || scheduler.phase() != Phase.STOPPING) {
                return;
            }
            plainThreadsStopped = true;
            pools = scheduler.outsiders.pools();
            plain = withThreads(List.of());
        }
        if (plain.isEmpty()) {
            return;
        }
        // On a simulated thread, since a pool's lock may belong to one that is waiting for its turn.
        Thread stopper = Thread.ofVirtual()
                .inheritInheritableThreadLocals(false)
                .unstarted(() -> {
                    plain.forEach(each -> each.thread().interrupt());
                    for (Object pool : pools) {
                        if (pool instanceof ExecutorService executor) {
                            executor.shutdownNow();
                        } else {
                            ((Timer) pool).cancel();
                        }
                    }
                });
        scheduler.admit(new PlainThread(stopper, "the thread that stops the pools", null));
        stopper.start();
    }

    /** Ends the plain threads that are left when the run is over. An interrupt of the caller is kept for later. */
    void finish() {
        if (scheduler.isAbandoned() || withThreads(List.of()).isEmpty()) {
            return;
        }
        boolean interrupted = Thread.interrupted();
        stopping();
        try {
            watch(null);
            abandon();
            watch(null);
        } catch (InterruptedException e) {
            abandon();
            scheduler.moveOn();
            interrupted = true;
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    @Override
    public List<Watched> withThreads(List<Watched> goroutines) {
        List<Watched> all = new ArrayList<>(goroutines);
        synchronized (scheduler) {
            scheduler.threads().stream()
                    .filter(each -> each.watched instanceof PlainThread)
                    .forEach(each -> all.add(each.watched));
        }
        return all;
    }

    @Override
    public void mainReturned() {
        scheduler.enter(Phase.MAIN_RETURNED);
    }

    @Override
    public void stopping() {
        scheduler.enter(Phase.STOPPING);
    }

    @Override
    public void abandon() {
        scheduler.abandon();
    }

    /** A wait on a condition is left without its lock, so the unlock that follows throws something else. */
    @Override
    public boolean isAbandonment(Throwable thrown) {
        return scheduler.isAbandoned()
                && (thrown instanceof SimulatedThread.Abandonment
                        || thrown.getCause() instanceof SimulatedThread.Abandonment
                        || thrown instanceof IllegalMonitorStateException);
    }

    @Override
    public String outOfSteps() {
        return String.format(
                Locale.ROOT, "the simulation reached its limit of %,d steps without ending", Scheduler.MAX_STEPS);
    }

    @Override
    public Labels labels() {
        return scheduler.labels;
    }
}
