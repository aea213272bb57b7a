package dev.chan.bench.simulation;

import dev.chan.Time;
import dev.chan.task.WaitGroup;
import dev.chan.test.Simulation;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

/** Measures the agent in JVMs of its own: how fast it explores, and what it adds to a JVM's start and first simulation. */
public final class AgentSpeed {
    private static final int WORKERS = 4;
    private static final int TRANSFERS = 2;

    private AgentSpeed() {}

    static void measure(boolean smoke) throws IOException, InterruptedException {
        String jar = System.getProperty("chan.agent.jar");
        if (jar == null) {
            throw new IllegalStateException("chan.agent.jar must name the agent; benchmarks/run.sh simulation sets it");
        }
        List<String> agent = List.of("-javaagent:" + jar);
        secondsInOwnJvm(agent, smoke ? "smoke" : "explore");
        double[] with = new double[smoke ? 1 : SimulationSpeed.ROUNDS];
        double[] without = new double[with.length];
        for (int round = 0; round < with.length; round++) {
            with[round] = secondsInOwnJvm(agent, "once");
            without[round] = secondsInOwnJvm(List.of(), "once");
        }
        System.out.printf(
                Locale.ROOT,
                "a JVM that runs one simulation: median %.2f s, and %.2f s more with the agent (target: under 1)%n",
                SimulationSpeed.median(without),
                SimulationSpeed.median(with) - SimulationSpeed.median(without));
    }

    private static double secondsInOwnJvm(List<String> flags, String mode) throws IOException, InterruptedException {
        List<String> command = new ArrayList<>(flags);
        command.addFirst(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(List.of("-cp", System.getProperty("java.class.path"), AgentSpeed.class.getName(), mode));
        long start = System.nanoTime();
        SimulationSpeed.check(new ProcessBuilder(command).inheritIO().start().waitFor() == 0);
        return (System.nanoTime() - start) / 1e9;
    }

    public static void main(String[] args) throws InterruptedException {
        if (args[0].equals("once")) {
            Simulation.run(AgentSpeed::twoLocks);
            return;
        }
        Simulation.run(() -> {
            long start = System.nanoTime();
            Time.sleep(Duration.ofHours(1));
            SimulationSpeed.check(
                    System.nanoTime() - start == Duration.ofHours(1).toNanos()); // The agent is at work.
        });
        SimulationSpeed.printSchedules(
                "five goroutines and two locks, with the agent", args[0].equals("smoke"), AgentSpeed::twoLocks);
    }

    /** Main and four workers, who each take both locks twice. */
    private static void twoLocks() throws InterruptedException {
        Lock from = new ReentrantLock();
        Lock to = new ReentrantLock();
        int[] moved = {0};
        var workers = new WaitGroup();
        for (int i = 0; i < WORKERS; i++) {
            workers.go(() -> {
                for (int transfer = 0; transfer < TRANSFERS; transfer++) {
                    holding(from, () -> holding(to, () -> moved[0]++));
                }
            });
        }
        workers.await();
        SimulationSpeed.check(moved[0] == WORKERS * TRANSFERS);
    }

    private static void holding(Lock lock, Runnable action) {
        lock.lock();
        try {
            action.run();
        } finally {
            lock.unlock();
        }
    }
}
