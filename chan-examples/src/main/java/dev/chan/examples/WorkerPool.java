package dev.chan.examples;

import static dev.chan.task.Go.go;

import dev.chan.Chan;
import java.util.stream.IntStream;

/** A worker pool by hand, as in Go. {@code Pipeline.mapUnordered} is the ready-made form, with failures handled. */
final class WorkerPool {
    private record Job(int from, int to) {}

    private WorkerPool() {}

    public static void main(String[] args) {
        int workers = Runtime.getRuntime().availableProcessors();
        Chan<Job> jobs = Chan.buffered(workers);
        Chan<Long> results = Chan.buffered(workers);
        Chan<Boolean> done = Chan.buffered(workers);

        go(() -> {
            for (int from = 0; from < 100_000; from += 1000) {
                jobs.send(new Job(from, from + 1000));
            }
            jobs.close();
        });
        for (int i = 0; i < workers; i++) {
            go(() -> {
                for (Job job : jobs) {
                    results.send(countPrimes(job));
                }
                done.send(true);
            });
        }
        // No worker may close the results, since the others may still be sending.
        go(() -> {
            for (int i = 0; i < workers; i++) {
                done.recv();
            }
            results.close();
        });

        long primes = results.stream().mapToLong(Long::longValue).sum();
        System.out.println(primes + " primes below 100000; workers: " + workers);
    }

    private static long countPrimes(Job job) {
        return IntStream.range(job.from(), job.to()).filter(WorkerPool::isPrime).count();
    }

    private static boolean isPrime(int n) {
        return n >= 2 && IntStream.rangeClosed(2, (int) Math.sqrt(n)).noneMatch(divisor -> n % divisor == 0);
    }
}
