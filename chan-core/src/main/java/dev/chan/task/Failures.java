package dev.chan.task;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What the goroutines of a run or a wait group threw, in order, and how much of it somebody has been told. */
final class Failures {
    private record Failure(String who, Throwable thrown) {}

    // Both are guarded by this.
    private final List<Failure> all = new ArrayList<>();
    private int reported;

    /** The last resort, for a failure that has no caller to be thrown to. */
    static void reportUncaught(Throwable thrown) {
        Thread thread = Thread.currentThread();
        thread.getUncaughtExceptionHandler().uncaughtException(thread, thrown);
    }

    /** Says whether this is the first. */
    synchronized boolean add(Goroutine goroutine, Throwable thrown) {
        all.add(new Failure(Report.identify(goroutine), thrown));
        return all.size() == 1;
    }

    synchronized boolean areAllReported() {
        return reported == all.size();
    }

    /** All failures as one exception, or null if there is none. */
    synchronized @Nullable TaskFailedException takeAll() {
        reported = 0;
        return takeUnreported();
    }

    /** The failures that have not been taken before as one exception, or null if there is none. */
    synchronized @Nullable TaskFailedException takeUnreported() {
        List<Failure> news = drain();
        if (news.isEmpty()) {
            return null;
        }
        Failure first = news.getFirst();
        var exception = new TaskFailedException(first.who() + " failed: " + first.thrown(), first.thrown());
        news.stream().skip(1).map(Failure::thrown).forEach(exception::addSuppressed);
        return exception;
    }

    void moveUnreportedTo(Failures other) {
        List<Failure> news = drain();
        synchronized (other) {
            other.all.addAll(news);
        }
    }

    private synchronized List<Failure> drain() {
        List<Failure> news = List.copyOf(all.subList(reported, all.size()));
        reported = all.size();
        return news;
    }
}
