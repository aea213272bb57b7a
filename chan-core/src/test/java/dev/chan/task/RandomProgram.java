package dev.chan.task;

import dev.chan.Chan;
import dev.chan.Time;
import java.io.InterruptedIOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A nest of groups with limits, forks, deadlines, failures and interrupts. Each task draws its steps from a generator of
 * its own, so the seed fixes the program whatever the schedule. Each call of a group checks its own outcome.
 */
final class RandomProgram {
    private static final int MAX_DEPTH = 4;
    private static final Context.Key<String> KEY = new Context.Key<>("key");

    /** The only real failure. */
    private static final class Boom extends Exception {
        private static final long serialVersionUID = 1;
    }

    private final SplittableRandom seeds;
    private final Thread caller = Thread.currentThread();
    private final Queue<String> violations = new ConcurrentLinkedQueue<>();

    // In a calm program nothing but an interrupt stops a group, so every interrupt can be known to be from outside.
    private final boolean calm;

    // If so, steps may block until they are stopped. An interrupt that is lost then shows as a hang.
    private final boolean hasDeadline;

    private volatile boolean interruptSent;
    private volatile boolean interruptMustComeOut;

    RandomProgram(long seed) {
        seeds = new SplittableRandom(seed);
        calm = seeds.nextInt(6) == 0;
        hasDeadline = !calm && seeds.nextBoolean();
    }

    List<String> violations() {
        boolean interrupted = false;
        try (Context request = hasDeadline ? withTimeout(Context.background(), seeds) : Context.background()) {
            new Call(request, null, true).run(request, seeds, 0);
        } catch (InterruptedException e) {
            interrupted = true;
        } catch (TaskFailedException | CancellationException e) {
            // The call has checked it.
        }
        interrupted |= Thread.interrupted();
        require(interrupted || !interruptMustComeOut, "an interrupt from outside was swallowed");
        require(!interrupted || interruptSent, "the library's interrupt reached the caller");
        return List.copyOf(violations);
    }

    private void require(boolean rule, String violation) {
        if (!rule) {
            violations.add(violation);
        }
    }

    private static Context withTimeout(Context parent, SplittableRandom random) {
        return parent.withTimeout(Duration.ofNanos(random.nextInt(2_000_000)));
    }

    /** The exceptions that a group's own stands for. */
    private static Stream<Throwable> reportedBy(Throwable thrown) {
        if (thrown instanceof TaskFailedException) {
            return Stream.concat(Stream.of(thrown.getCause()), Arrays.stream(thrown.getSuppressed()));
        }
        return thrown instanceof Boom
                ? Stream.of(thrown)
                : Arrays.stream(thrown.getSuppressed()).flatMap(RandomProgram::reportedBy);
    }

    /** One call of a group. */
    private final class Call {
        private final Context request;
        private final Call outer;

        // Whether every group around it is cancelled only together with this one.
        private final boolean derived;

        private final Thread thread = Thread.currentThread();
        private final Set<Throwable> failures = ConcurrentHashMap.newKeySet();
        private final Set<Throwable> failuresInCleanUp = ConcurrentHashMap.newKeySet();
        private final Set<Throwable> spontaneous = ConcurrentHashMap.newKeySet();
        private final Queue<Thread> threads = new ConcurrentLinkedQueue<>();
        private final Queue<Chan<Void>> outputs = new ConcurrentLinkedQueue<>();
        private final AtomicInteger atWork = new AtomicInteger();
        private final AtomicInteger unfinished = new AtomicInteger();
        private volatile WaitGroup group;
        private int limit;
        private boolean cancelled;
        private boolean answered;

        Call(Context request, Call outer, boolean derived) {
            this.request = request;
            this.outer = outer;
            this.derived = derived;
        }

        void run(Context parent, SplittableRandom random, int depth) throws InterruptedException {
            limit = random.nextBoolean() ? Integer.MAX_VALUE : 1 + random.nextInt(3);
            boolean answers = !calm && random.nextInt(5) == 0;
            try {
                WaitGroup.run(parent, limit, made -> {
                    group = made;
                    noting(() -> steps(random, depth, false));
                    if (answers) {
                        made.context().cancel();
                        cancelled = true;
                        answered = !parent.isDone();
                    }
                });
                check(null, parent);
            } catch (InterruptedException | RuntimeException e) {
                check(e, parent);
                throw e;
            }
        }

        private void check(Exception thrown, Context parent) {
            // The flag first: an interrupt is noted before it is sent.
            boolean flagSet = thread.isInterrupted();
            boolean outside = interruptSent && thread.equals(caller);
            Set<Throwable> reported =
                    thrown == null ? Set.of() : reportedBy(thrown).collect(Collectors.toSet());
            require(reported.equals(failures), "the failures were " + failures + ", but it reported " + reported);
            switch (thrown) {
                case null -> require(cancelled || unfinished.get() == 0, "it returned with work undone");
                case InterruptedException e ->
                    require(outside || (!derived && isStoppedAround()), "the library's interrupt was thrown");
                case CancellationException e -> require(parent.isDone(), "it was cancelled for no reason");
                case TaskFailedException e ->
                    require(
                            !failuresInCleanUp.contains(e.getCause())
                                    || !spontaneous.contains(group.context().cause()),
                            "a failure in clean-up took the root's place");
                default -> require(false, "it threw " + thrown);
            }
            require(!answered || thrown == null || !failures.isEmpty(), "the answer was lost to " + thrown);
            require(!flagSet || outside || isStoppedAround(), "its interrupt stayed on its caller");
            require(threads.stream().noneMatch(Thread::isAlive), "a task outlived its group");
            require(outputs.stream().allMatch(Chan::isClosed), "a closing task's channel stayed open");
        }

        private boolean isStoppedAround() {
            return outer != null && (outer.group.context().isDone() || outer.isStoppedAround());
        }

        private void noting(Task work) throws Exception {
            try {
                work.run();
            } catch (Exception e) {
                reportedBy(e).forEach(failures::add);
                throw e;
            }
        }

        private Task task(SplittableRandom random, int depth) {
            unfinished.incrementAndGet();
            return () -> {
                threads.add(Thread.currentThread());
                beginWork();
                try {
                    noting(() -> steps(random, depth, true));
                    unfinished.decrementAndGet();
                } finally {
                    atWork.decrementAndGet();
                }
            };
        }

        private void beginWork() {
            require(atWork.incrementAndGet() <= limit, "the limit was exceeded");
        }

        private void steps(SplittableRandom random, int depth, boolean inTask) throws Exception {
            List<Fork<Boolean>> forks = new ArrayList<>();
            // Once it has an interrupt that must come out, the caller does not wait, which could merge it with another.
            for (int left = random.nextInt(6 - depth); left > 0 && (calm || !owesAnInterrupt()); left--) {
                int step = random.nextInt(depth < MAX_DEPTH ? 20 : 8);
                SplittableRandom own = random.split();
                if (step < 6) {
                    pause(own, Duration.ofNanos(own.nextInt(300_000)), inTask);
                } else if (step == 6) {
                    pause(own, hasDeadline ? null : Duration.ZERO, inTask);
                } else if (step == 7) {
                    misbehave(own);
                } else if (step < 12) {
                    Chan<Void> output = Chan.unbuffered();
                    outputs.add(output);
                    group.go(Task.closing(output, task(own, depth + 1)));
                } else if (step < 15) {
                    Task task = task(own, depth + 1);
                    forks.add(group.fork(() -> {
                        task.run();
                        return true;
                    }));
                } else if (step == 15) {
                    group.background(() -> {
                        threads.add(Thread.currentThread());
                        noting(() -> pause(own, null, false));
                    });
                } else {
                    nest(own, depth + 1);
                }
            }
            for (int i = 0; i < forks.size() && (calm || !owesAnInterrupt()); i++) {
                join(forks.get(i), inTask);
            }
        }

        private boolean owesAnInterrupt() {
            return interruptMustComeOut && Thread.currentThread().equals(caller);
        }

        private void join(Fork<?> fork, boolean inTask) throws InterruptedException {
            if (!inTask) {
                fork.join();
                return;
            }
            atWork.decrementAndGet();
            try {
                fork.join();
            } finally {
                beginWork();
            }
        }

        private void misbehave(SplittableRandom random) throws Boom {
            if (!calm && random.nextInt(4) > 0) {
                var boom = new Boom();
                spontaneous.add(boom);
                throw boom;
            }
            interruptSent = true;
            caller.interrupt();
            if (calm
                    || (Thread.currentThread().equals(caller)
                            && !group.context().isDone()
                            && !isStoppedAround())) {
                interruptMustComeOut = true;
            }
        }

        /** Waits, for ever with no length, and handles an interrupt in one of the usual ways. */
        private void pause(SplittableRandom random, Duration length, boolean inTask) throws Exception {
            int style = random.nextInt(calm ? 5 : 6);
            try {
                if (length == null) {
                    Probes.blockForEver();
                } else {
                    Time.sleep(length);
                }
            } catch (InterruptedException e) {
                if (style >= 2 && style <= 4) {
                    Thread.currentThread().interrupt();
                }
                throw switch (style) {
                    case 0 -> e;
                    case 1, 2 -> new IllegalStateException("could not fetch", e);
                    case 3 -> new UncheckedIOException(new InterruptedIOException());
                    case 4 -> new InterruptedException();
                    default -> {
                        var boom = new Boom();
                        if (inTask) {
                            failuresInCleanUp.add(boom);
                        }
                        yield boom;
                    }
                };
            }
        }

        private void nest(SplittableRandom random, int depth) throws InterruptedException {
            int kind = random.nextInt(calm ? 4 : 5);
            boolean recovers = !calm && random.nextInt(3) == 0;
            Context parent = switch (kind) {
                case 0 -> group.context();
                case 1 -> group.context().withValue(KEY, "value");
                case 2 -> request;
                case 3 -> Context.background();
                default -> withTimeout(group.context(), random);
            };
            try {
                boolean ownThread = !Thread.currentThread().equals(thread);
                new Call(kind < 3 ? request : parent, this, kind != 2 && kind != 3 && (derived || ownThread))
                        .run(parent, random, depth);
            } catch (CancellationException e) {
                if (!recovers && kind != 4) {
                    throw e;
                }
            } catch (TaskFailedException e) {
                if (!recovers) {
                    throw e;
                }
            }
        }
    }
}
