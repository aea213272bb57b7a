package dev.chan.task;

import static java.util.Objects.requireNonNull;

import dev.chan.ChanClosedException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What the members of a team threw, in order, and which of it somebody has been told. */
final class Failures {
    private static final class Failure {
        final String who;
        final Throwable thrown;

        // Guarded by the list's owner.
        boolean heard;

        // Whether it may have been a way of giving way. Set before it is in a list.
        boolean doubtful;

        Failure(String who, Throwable thrown) {
            this.who = who;
            this.thrown = thrown;
        }
    }

    /** How likely a failure is to be the root of the others. */
    private enum Standing {
        ON_ITS_OWN,
        DOUBTFUL,
        PASSED_ON,
        AFTER_AN_INTERRUPT
    }

    // Guarded by this.
    private final List<Failure> all = new ArrayList<>();

    /** The last resort, for a failure that has no caller to be thrown to. */
    static void reportUncaught(Throwable thrown) {
        Thread thread = Thread.currentThread();
        thread.getUncaughtExceptionHandler().uncaughtException(thread, thrown);
    }

    /** Says whether this is the first. */
    synchronized boolean add(String who, Throwable thrown) {
        all.add(new Failure(who, thrown));
        return all.size() == 1;
    }

    /**
     * For what a member threw after it was asked to stop. If all that stopped it was an echo, this may be the root: a task
     * that times out closes its channel on the way out, and its reader can fail, and stop it, before it has ended.
     */
    void addIfItMayBeTheRoot(Supplier<String> who, Throwable thrown) {
        if (Interruptions.mayBeATimeout(thrown)) {
            var failure = new Failure(who.get(), thrown);
            failure.doubtful = true;
            addIfOnlyEchoes(failure);
        }
    }

    private synchronized void addIfOnlyEchoes(Failure failure) {
        if (!all.isEmpty()
                && all.stream().allMatch(other -> !other.heard && Interruptions.tellsOfAnEnd(other.thrown))) {
            all.add(failure);
        }
    }

    synchronized void markHeard(Throwable thrown) {
        all.stream().filter(failure -> failure.thrown.equals(thrown)).forEach(failure -> failure.heard = true);
    }

    synchronized @Nullable Throwable firstUnheard() {
        return all.stream()
                .filter(failure -> !failure.heard)
                .map(failure -> failure.thrown)
                .findFirst()
                .orElse(null);
    }

    /** All failures as one exception, or null if there is none. If asked, it takes the root out of a failed channel's. */
    synchronized @Nullable TaskFailedException takeAll(boolean unwrap) {
        all.forEach(failure -> failure.heard = true);
        return combine(all, unwrap);
    }

    /** The failures that have not been taken before as one exception, or null if there is none. */
    synchronized @Nullable TaskFailedException takeUnheard() {
        return combine(drain(), false);
    }

    void moveUnheardTo(Failures other) {
        drain().forEach(other::addCopyOf);
    }

    private synchronized void addCopyOf(Failure failure) {
        var copy = new Failure(failure.who, failure.thrown);
        copy.doubtful = failure.doubtful;
        all.add(copy);
    }

    private synchronized List<Failure> drain() {
        List<Failure> news = all.stream().filter(failure -> !failure.heard).toList();
        news.forEach(failure -> failure.heard = true);
        return news;
    }

    private static @Nullable TaskFailedException combine(List<Failure> failures, boolean unwrap) {
        List<Failure> distinct = withoutRepeats(failures, unwrap);
        if (distinct.isEmpty()) {
            return null;
        }
        Set<Throwable> recorded = Collections.newSetFromMap(new IdentityHashMap<>());
        distinct.forEach(failure -> recorded.add(failure.thrown));
        // Of equals, min gives the first.
        Failure root = Collections.min(distinct, Comparator.comparing(failure -> standingOf(failure, recorded)));
        var exception = new TaskFailedException(root.who + " failed: " + root.thrown, root.thrown);
        distinct.stream().filter(other -> other != root).forEach(other -> exception.addSuppressed(other.thrown));
        return exception;
    }

    /** Where one failure only passes on another, the other takes its place in the order. */
    private static List<Failure> withoutRepeats(List<Failure> failures, boolean unwrap) {
        var byException = new IdentityHashMap<Throwable, Failure>();
        failures.forEach(failure -> byException.putIfAbsent(failure.thrown, failure));
        Set<Failure> distinct = new LinkedHashSet<>();
        for (Failure failure : failures) {
            Failure source = requireNonNull(byException.get(failure.thrown));
            boolean viaChannels = unwrap;
            Throwable outer = failure.thrown;
            for (Throwable inner : Interruptions.passedOnBy(failure.thrown)) {
                viaChannels &= outer instanceof ChanClosedException;
                if (viaChannels) {
                    byException.computeIfAbsent(inner, cause -> new Failure(failure.who, cause));
                }
                source = byException.getOrDefault(inner, source);
                outer = inner;
            }
            distinct.add(source);
        }
        return List.copyOf(distinct);
    }

    private static Standing standingOf(Failure failure, Set<Throwable> recorded) {
        Throwable thrown = failure.thrown;
        if (failure.doubtful) {
            return Standing.DOUBTFUL;
        }
        if (Interruptions.followsAnInterrupt(thrown)) {
            return Standing.AFTER_AN_INTERRUPT;
        }
        boolean wrapsAnother = Interruptions.causesOf(thrown).skip(1).anyMatch(recorded::contains);
        return wrapsAnother || Interruptions.tellsOfAnEnd(thrown) ? Standing.PASSED_ON : Standing.ON_ITS_OWN;
    }
}
