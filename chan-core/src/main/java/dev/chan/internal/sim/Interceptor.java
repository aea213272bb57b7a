package dev.chan.internal.sim;

import dev.chan.internal.sim.LockReport.Kind;
import dev.chan.internal.sim.LockReport.Wait;
import dev.chan.internal.sim.SimulatedThread.State;
import dev.chan.internal.time.Alarm;
import dev.chan.internal.time.Nanos;
import java.time.Instant;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Timer;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.AbstractQueuedSynchronizer;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import org.jspecify.annotations.Nullable;

/**
 * What the agent's hooks call for one simulated thread, in place of the JDK's parks, monitors, sleeps and clocks. The public
 * methods are those of the agent's {@code Participant}, which documents them, and which the agent makes this class implement:
 * see {@link Agent}.
 */
public final class Interceptor {
    // Code under one of the JDK's monitors runs as one step, unless it takes so many that it must be waiting for
    // somebody.
    private static final int MAX_STEPS_AS_ONE = 1_000;

    /** Those who wait for this thread to end. Guarded by the scheduler's lock. */
    final List<SimulatedThread> joiners = new ArrayList<>();

    private final SimulatedThread self;
    private final Scheduler scheduler;

    // Guarded by the scheduler's lock.
    private boolean permit;

    // Only its own thread writes these. Others read them while it is blocked.
    private volatile @Nullable Wait wait;
    private final IdentityHashMap<Object, @Nullable Object> readLocks = new IdentityHashMap<>(2);
    private boolean begun;
    private int realTimeDepth;
    private int monitorDepth;
    private int jdkMonitorDepth;
    private int stepsAsOne;

    Interceptor(SimulatedThread self) {
        this.self = self;
        this.scheduler = self.scheduler;
    }

    // For the scheduler.

    /**
     * A switch inside {@code computeIfAbsent} would make the run depend on hash codes, and one inside a class's initializer
     * would happen in the first run alone, and block others where nobody can see.
     */
    boolean maySwitch() {
        if (realTimeDepth == 0 && jdkMonitorDepth == 0) {
            stepsAsOne = 0;
            return true;
        }
        return realTimeDepth == 0 && ++stepsAsOne > MAX_STEPS_AS_ONE;
    }

    void beforeSwitch(State next) {
        Wait current = wait;
        if (current != null && current.kind() == Kind.NOTIFICATION) {
            self.handoff.sleepOn(current.on());
        } else if (Carriers.MONITORS_PIN && monitorDepth > 0 && self.thread().isVirtual()) {
            self.handoff.sleepOn(self.handoff);
        }
        if (!readLocks.isEmpty() && (next != State.READY || current != null)) {
            // Only a thread itself can ask which read locks it holds.
            readLocks.replaceAll((lock, unused) -> Agent.synchronizerIfHeld(lock));
            readLocks.values().removeIf(synchronizer -> synchronizer == null);
        }
    }

    @Nullable
    Wait currentWait() {
        return self.state == State.BLOCKED ? wait : null;
    }

    boolean holdsForReading(Object synchronizer) {
        return self.state == State.BLOCKED && readLocks.containsValue(synchronizer);
    }

    String describeWait() {
        synchronized (scheduler) {
            Wait current = currentWait();
            if (current == null) {
                return "ready to run";
            }
            boolean notified = current.kind() == Kind.NOTIFICATION && !scheduler.monitors.isInWaitSet(self);
            return scheduler.locks.describe(notified ? new Wait(Kind.MONITOR, current.on()) : current);
        }
    }

    /** Whether it waits for something that a thread outside the simulation may know of. The caller holds the lock. */
    boolean waitsOnSomethingOlder() {
        Wait current = currentWait();
        Object on = current == null || current.kind() != Kind.PARK ? null : current.on();
        return (on instanceof AbstractQueuedSynchronizer
                        || on instanceof AbstractQueuedSynchronizer.ConditionObject
                        || on instanceof FutureTask)
                && scheduler.outsiders.isOlder(on);
    }

    // Real time.

    public boolean isSimulated() {
        return realTimeDepth == 0 && !self.isInScheduler();
    }

    public void enterRealTime() {
        realTimeDepth++;
    }

    public void exitRealTime() {
        realTimeDepth--;
    }

    // Steps.

    public void step(String site, @Nullable Object target, int pollWeight) {
        if (self.holdsItsTurn()) {
            return;
        }
        self.setInScheduler(true);
        try {
            if (target instanceof ReentrantReadWriteLock.ReadLock) {
                readLocks.put(target, null);
            } else if (target instanceof CompletableFuture && isOlder(target)) {
                involveOutsiders(false);
            }
            if (pollWeight < 0) {
                self.polling.sawProgress();
            }
            boolean pauses = pollWeight > 0 && self.polling.isDueAfter(pollWeight);
            if (scheduler.isAbandoned()) {
                // Most steps go through, since an error from the unlock in a finally block would leave the lock held.
                if (++stepsAsOne > MAX_STEPS_AS_ONE) {
                    self.throwIfAbandoned();
                }
            } else if (maySwitch()) {
                scheduler.aboutToStep(self, site, target, Scheduler.AGENT_STEP);
                self.switchTo(pauses ? State.POLLING : State.READY, self);
                scheduler.note(self, site, null, null);
            }
        } finally {
            self.setInScheduler(false);
        }
    }

    public void afterStep() {
        self.offerTurn();
    }

    // Clocks and chance.

    public long nanoTime() {
        self.polling.sawClockRead();
        if (!self.holdsItsTurn() && self.polling.isDueAfter(Polling.READ)) {
            self.setInScheduler(true);
            try {
                scheduler.aboutToStep(self, "clock", null, Scheduler.CHANNEL_STEP);
                self.switchTo(State.POLLING, self);
                self.throwIfAbandoned();
            } finally {
                self.setInScheduler(false);
            }
        }
        return scheduler.clock.now();
    }

    public Instant instant() {
        return VirtualClock.START.plusNanos(nanoTime());
    }

    public long randomLong() {
        synchronized (scheduler) {
            return scheduler.random.nextLong();
        }
    }

    public int number() {
        return self.number;
    }

    // Parking, sleeping and joining.

    public void park(@Nullable Object blocker, long nanos) {
        long deadline = deadlineAfter(nanos);
        beginWait(Kind.PARK, blocker);
        try {
            while (!takePermit() && !self.thread().isInterrupted() && scheduler.clock.now() < deadline) {
                blockBeforeStep(blocker, deadline);
            }
        } finally {
            endWait();
        }
    }

    /** One that is woken still has to take the lock or the item, and others may get there first. So that is a step too. */
    private void blockBeforeStep(@Nullable Object target, long deadline) {
        scheduler.aboutToStep(self, "wake", target, Scheduler.AGENT_STEP);
        self.block(self, deadline);
    }

    private boolean takePermit() {
        synchronized (scheduler) {
            boolean had = permit;
            permit = false;
            return had;
        }
    }

    public boolean unpark() {
        Wait current;
        synchronized (scheduler) {
            permit = true;
            current = wait;
        }
        boolean parked = current != null && current.kind() == Kind.PARK;
        if (parked) {
            self.wake();
        }
        return parked;
    }

    public void sleep(long nanos) throws InterruptedException {
        long deadline = deadlineAfter(nanos);
        beginWait(Kind.SLEEP, null);
        try {
            checkInterrupt();
            while (scheduler.clock.now() < deadline) {
                self.block(self, deadline);
                checkInterrupt();
            }
        } finally {
            endWait();
        }
    }

    public void join(Thread thread, long nanos) throws InterruptedException {
        long deadline = deadlineAfter(nanos);
        beginWait(Kind.JOIN, thread);
        SimulatedThread other = scheduler.find(thread);
        try {
            while (other != null && addJoinerTo(other)) {
                checkInterrupt();
                if (scheduler.clock.now() >= deadline) {
                    return;
                }
                self.block(self, deadline);
            }
            awaitDeath(thread);
        } finally {
            synchronized (scheduler) {
                if (other != null) {
                    other.interceptor.joiners.remove(self);
                }
            }
            endWait();
        }
    }

    private boolean addJoinerTo(SimulatedThread other) {
        synchronized (scheduler) {
            if (!other.interceptor.joiners.contains(self)) {
                other.interceptor.joiners.add(self);
            }
            return other.state != State.ENDED;
        }
    }

    /** A thread outlives its last turn by a moment, which the program must not see. */
    @SuppressWarnings("ThreadPriorityCheck") // A real join would park, and its unpark would leave a permit behind.
    private static void awaitDeath(Thread thread) {
        while (thread.isAlive()) {
            Thread.yield();
        }
    }

    private long deadlineAfter(long nanos) {
        return Nanos.after(scheduler.clock.now(), nanos < 0 ? Nanos.FOREVER : Math.min(nanos, Nanos.FOREVER));
    }

    private void beginWait(Kind kind, @Nullable Object on) {
        self.setInScheduler(true);
        wait = new Wait(kind, on);
    }

    private void endWait() {
        wait = null;
        self.setInScheduler(false);
    }

    private static void checkInterrupt() throws InterruptedException {
        if (Thread.interrupted()) {
            throw new InterruptedException();
        }
    }

    // Monitors.

    public void enterMonitor(Object object, @Nullable String site, boolean inJdk) {
        if (self.isInScheduler()) {
            return;
        }
        if (!inJdk) {
            self.regainTurn();
        }
        // One that has lost its turn is in the JDK's I/O, which must not wait for a turn. It takes the real monitor
        // alone.
        if (self.state == State.RUNNING) {
            // First of all, since loading a class enters a monitor, and would come here again.
            self.setInScheduler(true);
            try {
                beginWait(Kind.MONITOR, object);
                acquire(object, site == null || self.holdsItsTurn() || !maySwitch() ? null : site);
            } finally {
                endWait();
            }
        }
        monitorDepth++;
        jdkMonitorDepth += inJdk ? 1 : 0;
    }

    private void acquire(Object object, @Nullable String step) {
        boolean switches = step != null && scheduler.monitors.ownerOf(object) != self;
        if (!switches && scheduler.monitors.tryEnter(self, object)) {
            return;
        }
        synchronized (scheduler) {
            scheduler.monitors.want(self, object);
            scheduler.aboutToStep(self, step == null ? "synchronized" : step, object, Scheduler.AGENT_STEP);
            self.ignoresInterrupts = true;
        }
        self.switchTo(State.READY, self);
        synchronized (scheduler) {
            self.ignoresInterrupts = false;
            if (!scheduler.monitors.grant(self)) {
                throw new SimulatedThread.Abandonment();
            }
        }
        if (step != null) {
            scheduler.note(self, step, null, null);
        }
    }

    public void exitMonitor(Object object, boolean inJdk) {
        if (self.isInScheduler()) {
            return;
        }
        monitorDepth--;
        jdkMonitorDepth -= inJdk ? 1 : 0;
        self.setInScheduler(true);
        try {
            if (!scheduler.monitors.tryExit(self, object)) {
                synchronized (scheduler) {
                    scheduler.monitors.exit(self, object);
                }
            }
        } finally {
            self.setInScheduler(false);
        }
    }

    public boolean await(Object object, long nanos) throws InterruptedException {
        self.regainTurn();
        synchronized (scheduler) {
            if (scheduler.monitors.ownerOf(object) != self) {
                return false;
            }
        }
        checkInterrupt();
        long deadline = deadlineAfter(nanos);
        beginWait(Kind.NOTIFICATION, object);
        synchronized (scheduler) {
            scheduler.monitors.beginWait(self, object);
        }
        try {
            do {
                blockBeforeStep(object, deadline);
            } while (isInWaitSet() && !self.thread().isInterrupted() && scheduler.clock.now() < deadline);
            if (isInWaitSet()) {
                checkInterrupt();
            }
            return true;
        } finally {
            synchronized (scheduler) {
                scheduler.monitors.grant(self);
            }
            endWait();
        }
    }

    private boolean isInWaitSet() {
        synchronized (scheduler) {
            return scheduler.monitors.isInWaitSet(self);
        }
    }

    public boolean notifyWaiters(Object object, boolean all) {
        List<SimulatedThread> notified;
        synchronized (scheduler) {
            notified = scheduler.monitors.notifyWaiters(object, all);
        }
        for (SimulatedThread thread : notified) {
            thread.wake();
        }
        return !notified.isEmpty();
    }

    @SuppressWarnings("ReferenceEquality") // A monitor belongs to one object.
    public boolean isWaitingOn(Object object) {
        Wait current = wait;
        return current != null && current.kind() == Kind.NOTIFICATION && current.on() == object;
    }

    // Threads.

    public boolean isSibling(Thread thread) {
        return scheduler.isOrWasSimulated(thread);
    }

    public void beforeStart(Thread thread) {
        self.setInScheduler(true);
        try {
            if (PlainThread.isCallerTheProgram()) {
                adopt(thread, PlainThread.callersLine());
            } else {
                involveOutsiders(true);
            }
        } finally {
            self.setInScheduler(false);
        }
    }

    private void adopt(Thread thread, @Nullable StackTraceElement line) {
        synchronized (scheduler) {
            scheduler.admit(PlainThread.of(thread, scheduler.nextNumber(), line));
        }
    }

    public boolean isPlainThread() {
        return self.watched instanceof PlainThread;
    }

    public void begin() {
        if (isPlainThread() && !begun) {
            begun = true;
            self.take();
        }
    }

    public void end() {
        begin();
        self.leave();
    }

    public boolean uncaught(Throwable thrown, boolean hasOwnHandler) {
        if (scheduler.isAbandoned()) {
            return true;
        }
        if (!hasOwnHandler) {
            scheduler.fail("the thread \"" + self.name() + "\"", thrown);
        }
        return !hasOwnHandler;
    }

    public void beforeInterrupt() {
        self.handoff.beforeInterrupt();
    }

    public boolean isInterrupted() {
        return self.handoff.isInterrupted();
    }

    public Thread.State state() {
        Wait current = currentWait();
        if (current != null && current.kind() == Kind.MONITOR) {
            return Thread.State.BLOCKED;
        }
        return switch (self.state) {
            case BLOCKED -> self.hasDeadline() ? Thread.State.TIMED_WAITING : Thread.State.WAITING;
            case SETTLING -> Thread.State.WAITING;
            case EXTERNAL, ENDED -> self.thread().getState();
            default -> Thread.State.RUNNABLE;
        };
    }

    // Pools.

    public void created(Object object) {
        self.setInScheduler(true);
        try {
            if (!(object instanceof ExecutorService || object instanceof Timer) || PlainThread.isCallerTheProgram()) {
                scheduler.outsiders.created(object);
            }
        } finally {
            self.setInScheduler(false);
        }
    }

    public void disown(Object pool) {
        scheduler.outsiders.disown(pool);
    }

    public boolean isOlder(Object object) {
        return scheduler.outsiders.isOlder(object);
    }

    public void involveOutsiders(boolean woken) {
        synchronized (scheduler) {
            scheduler.outsiders.involve(woken);
        }
    }

    public Runnable beginOutsideJob() {
        Outsiders.Job job;
        synchronized (scheduler) {
            job = scheduler.outsiders.begin(scheduler.clock.now());
            scheduler.realTimeHadASay();
        }
        return () -> {
            synchronized (scheduler) {
                scheduler.outsiders.finish(job);
            }
            scheduler.wakeWatchdog();
        };
    }

    public Runnable schedule(long nanos, Runnable task) {
        // Made here, so that it inherits the caller's thread-locals, and with them its run.
        Thread thread = Thread.ofVirtual().unstarted(task);
        StackTraceElement line = PlainThread.callersLine();
        var alarm = new Alarm(deadlineAfter(Math.max(nanos, 0))) {
            @Override
            public void fire() {
                adopt(thread, line);
                thread.start();
            }

            // Work that was already due is not lost.
            @Override
            public void abandon() {
                if (nanos <= 0) {
                    thread.start();
                }
            }
        };
        if (alarm.deadline() != Nanos.NEVER) {
            scheduler.clock.set(alarm);
        }
        return () -> scheduler.clock.cancel(alarm);
    }
}
