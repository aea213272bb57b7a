package dev.chan.examples;

import dev.chan.Chan;
import dev.chan.RecvChan;
import dev.chan.SendChan;
import dev.chan.task.Context;
import dev.chan.task.Task;
import dev.chan.task.WaitGroup;
import java.util.stream.IntStream;

/** A worker pool by hand, as in Go. {@code Pipeline.mapUnordered} is the ready-made form. */
final class WorkerPool {
    private record Job(int from, int to) {}

    private WorkerPool() {}

    public static void main(String[] args) throws InterruptedException {
        int workers = Runtime.getRuntime().availableProcessors();
        Chan<Job> jobs = Chan.<Job>buffered(workers).named("jobs");
        Chan<Long> results = Chan.<Long>buffered(workers).named("results");

        long primes = WaitGroup.call(Context.background(), group -> {
            group.go(Task.closing(jobs, () -> {
                for (int from = 0; from < 100_000; from += 1000) {
                    jobs.send(new Job(from, from + 1000));
                }
            }));
            // No worker may close the results, since the others may still be sending.
            group.go(Task.closing(results, () -> work(group.context(), workers, jobs, results)));
            return results.stream().mapToLong(Long::longValue).sum();
        });
        System.out.println(primes + " primes below 100000; workers: " + workers);
    }

    /** Returns when all the workers have. */
    private static void work(Context ctx, int workers, RecvChan<Job> jobs, SendChan<Long> results)
            throws InterruptedException {
        WaitGroup.run(ctx, pool -> {
            for (int i = 1; i <= workers; i++) {
                pool.go("worker-" + i, () -> {
                    for (Job job : jobs) {
                        results.send(countPrimes(job));
                    }
                });
            }
        });
    }

    private static long countPrimes(Job job) {
        return IntStream.range(job.from(), job.to()).filter(WorkerPool::isPrime).count();
    }

    private static boolean isPrime(int n) {
        return n >= 2 && IntStream.rangeClosed(2, (int) Math.sqrt(n)).noneMatch(divisor -> n % divisor == 0);
    }
}
