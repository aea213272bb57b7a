package dev.chan.bench.simulation;

import dev.chan.Chan;
import dev.chan.Ticker;
import dev.chan.Time;
import dev.chan.task.Go;
import dev.chan.task.Task;
import dev.chan.test.Simulation;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;

/**
 * Times a simulated year and an exploration, and then has {@link AgentSpeed} measure the agent. The first round is shown too,
 * since a test mostly runs on a cold JVM.
 */
public final class SimulationSpeed {
    private static final Duration YEAR = Duration.ofDays(365);
    static final int ROUNDS = 9;

    private static final int WORKERS = 3;
    private static final int JOBS = 6;

    private SimulationSpeed() {}

    public static void main(String[] args) throws IOException, InterruptedException {
        boolean smoke = List.of(args).equals(List.of("--smoke"));
        if (args.length > 0 && !smoke) {
            System.err.println("usage: run.sh simulation [--smoke]");
            System.exit(2);
        }
        double[] year = seconds(smoke ? 1 : ROUNDS, 1, SimulationSpeed::yearOfHourlyTicks);
        System.out.printf(
                Locale.ROOT,
                "a year of hourly ticks: %.3f s at first, median %.3f s (target: under 1)%n",
                year[0],
                median(year));
        printSchedules("five goroutines", smoke, SimulationSpeed::fiveGoroutines);
        AgentSpeed.measure(smoke);
    }

    static void printSchedules(String what, boolean smoke, Task program) throws InterruptedException {
        int schedules = smoke ? 20 : 2_000;
        double[] pool = seconds(smoke ? 1 : ROUNDS, schedules, program);
        System.out.printf(
                Locale.ROOT,
                "schedules a second, %s: %,.0f at first, median %,.0f (target: 2,000)%n",
                what,
                schedules / pool[0],
                schedules / median(pool));
    }

    private static double[] seconds(int rounds, int schedules, Task program) throws InterruptedException {
        double[] seconds = new double[rounds];
        for (int round = 0; round < rounds; round++) {
            long start = System.nanoTime();
            Simulation.explore(schedules, program);
            seconds[round] = (System.nanoTime() - start) / 1e9;
        }
        return seconds;
    }

    static double median(double[] values) {
        return Arrays.stream(values).sorted().toArray()[values.length / 2];
    }

    private static void yearOfHourlyTicks() throws InterruptedException {
        Instant start = Time.now();
        Ticker ticker = Time.ticker(Duration.ofHours(1));
        for (long hour = 0; hour < YEAR.toHours(); hour++) {
            ticker.chan().recv();
        }
        check(Time.now().equals(start.plus(YEAR)));
    }

    /** Main, a producer and three workers, on unbuffered channels. */
    private static void fiveGoroutines() throws InterruptedException {
        Chan<Integer> jobs = Chan.unbuffered();
        Chan<Integer> results = Chan.unbuffered();
        Go.go(() -> {
            for (int job = 1; job <= JOBS; job++) {
                jobs.send(job);
            }
            jobs.close();
        });
        for (int i = 0; i < WORKERS; i++) {
            Go.go(() -> {
                for (int job : jobs) {
                    results.send(2 * job);
                }
            });
        }
        int sum = 0;
        for (int i = 0; i < JOBS; i++) {
            sum += results.recv();
        }
        check(sum == JOBS * (JOBS + 1));
    }

    static void check(boolean right) {
        if (!right) {
            throw new AssertionError("the simulated program gave a wrong result");
        }
    }
}
