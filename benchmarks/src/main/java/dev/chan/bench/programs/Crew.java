package dev.chan.bench.programs;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;

/** The threads of one run of a workload. */
public final class Crew {
    public interface Work {
        void run() throws InterruptedException;
    }

    interface Share {
        void run(int worker, int count) throws InterruptedException;
    }

    private final Thread.Builder builder;
    private final List<FutureTask<Boolean>> tasks = new ArrayList<>();

    /** The threads are "virtual" or "platform". */
    public Crew(String threads) {
        builder = switch (threads) {
            case "virtual" -> Thread.ofVirtual();
            case "platform" -> Thread.ofPlatform().daemon();
            default -> throw new IllegalArgumentException("threads must be virtual or platform, got " + threads);
        };
    }

    public void start(Work work) {
        var task = new FutureTask<>(() -> {
            work.run();
            return true;
        });
        tasks.add(task);
        builder.start(task);
    }

    /** Starts some workers, and divides a total among them. */
    void split(int workers, int total, Share share) {
        for (int i = 0; i < workers; i++) {
            int worker = i;
            start(() -> share.run(worker, (total + worker) / workers));
        }
    }

    public void join() throws InterruptedException, ExecutionException {
        for (FutureTask<Boolean> task : tasks) {
            task.get();
        }
    }
}
