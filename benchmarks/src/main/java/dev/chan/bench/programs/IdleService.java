package dev.chan.bench.programs;

import static dev.chan.bench.programs.Program.check;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntFunction;

/**
 * A TCP service on loopback that is mostly idle, at 5,000 requests a second. A unit is a request. Its elapsed time only
 * shows that the pace was kept; the result is the CPU time, where any spinning in vain shows.
 *
 * <p>A thread for each connection reads a byte, has it answered through the conduits, and writes the answer. The client
 * is the thread that calls {@link #run}, and its CPU time is left out.
 */
final class IdleService implements Program {
    private static final int REQUESTS = 5000;
    private static final long NANOS_APART = 200_000;
    private static final int REQUESTS_TO_COMPILE = 30_000;
    private static final int CONNECTIONS = 8;
    private static final int PATIENCE_MILLIS = 30_000;
    private static final int SUBSCRIBERS = 20;

    private record Job(int question, Conduit reply) {}

    private interface Step {
        void run() throws InterruptedException;
    }

    private final String shape;
    private final IntFunction<Conduit> conduits;

    IdleService(String shape, String library) {
        this.shape = shape;
        this.conduits = Conduit.of(library);
    }

    @Override
    public int run() throws IOException {
        return serve(REQUESTS, NANOS_APART);
    }

    /** At the real pace, the compiler would be at work for minutes, and its CPU time would count. */
    @Override
    public void prime() throws IOException {
        serve(REQUESTS_TO_COMPILE, 0);
    }

    @Override
    public long clientCpuNanos() {
        return ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
    }

    private int serve(int requests, long nanosApart) throws IOException {
        List<Socket> clients = new ArrayList<>();
        try (var listener = new ServerSocket(0, CONNECTIONS, InetAddress.getLoopbackAddress());
                var threads = Executors.newVirtualThreadPerTaskExecutor()) {
            try {
                Conduit jobs = startBackEnd(threads);
                while (clients.size() < CONNECTIONS) {
                    var client = new Socket(listener.getInetAddress(), listener.getLocalPort());
                    clients.add(client);
                    client.setTcpNoDelay(true);
                    client.setSoTimeout(PATIENCE_MILLIS);
                    Socket accepted = listener.accept();
                    var unused = threads.submit(() -> handle(accepted, jobs));
                }
                drive(clients, requests, nanosApart);
            } finally {
                threads.shutdownNow();
                for (Socket client : clients) {
                    client.close();
                }
            }
        }
        return requests;
    }

    /** Returns where jobs go in. Each is answered with its question plus one. */
    private Conduit startBackEnd(ExecutorService threads) {
        Conduit jobs = conduits.apply(shape.equals("idle-stages") ? 0 : 64);
        switch (shape) {
            case "idle-pool" -> {
                for (int i = 0; i < Everyday.WORKERS; i++) {
                    repeat(threads, () -> answer(jobs.recv()));
                }
            }
            case "idle-stages" -> {
                Conduit parsed = conduits.apply(0);
                Conduit checked = conduits.apply(0);
                repeat(threads, () -> parsed.send(jobs.recv()));
                repeat(threads, () -> checked.send(parsed.recv()));
                repeat(threads, () -> answer(checked.recv()));
            }
            case "idle-hub" -> {
                List<Conduit> inboxes = new ArrayList<>();
                while (inboxes.size() < SUBSCRIBERS) {
                    Conduit inbox = conduits.apply(Crowded.SUBSCRIBER_BUFFER);
                    inboxes.add(inbox);
                    repeat(threads, inbox::recv);
                }
                repeat(threads, () -> {
                    Object job = jobs.recv();
                    for (Conduit inbox : inboxes) {
                        inbox.send(job);
                    }
                    answer(job);
                });
            }
            default -> throw new IllegalArgumentException("unknown service: " + shape);
        }
        return jobs;
    }

    /** Until it is interrupted. */
    private static void repeat(ExecutorService threads, Step step) {
        var unused = threads.submit(() -> {
            while (true) {
                step.run();
            }
        });
    }

    private static void answer(Object received) throws InterruptedException {
        Job job = (Job) received;
        job.reply().send(job.question() + 1);
    }

    private boolean handle(Socket socket, Conduit jobs) throws IOException, InterruptedException {
        try (socket) {
            socket.setTcpNoDelay(true);
            for (int question; (question = socket.getInputStream().read()) >= 0; ) {
                Conduit reply = conduits.apply(1);
                jobs.send(new Job(question, reply));
                socket.getOutputStream().write((int) reply.recv());
            }
            return true;
        }
    }

    /** An answer is read just before its connection's next request, so that one slow answer does not break the pace. */
    private static void drive(List<Socket> clients, int requests, long nanosApart) throws IOException {
        long start = System.nanoTime();
        for (int i = 0; i < requests + CONNECTIONS; i++) {
            int connection = i % CONNECTIONS;
            Socket client = clients.get(connection);
            if (i >= CONNECTIONS) {
                check(connection + 1, client.getInputStream().read());
            }
            if (i < requests) {
                LockSupport.parkNanos(start + i * nanosApart - System.nanoTime());
                client.getOutputStream().write(connection);
            }
        }
    }
}
