package dev.chan.task;

/** The body of a goroutine: the {@code func() { ... }} after Go's {@code go}. */
@FunctionalInterface
public interface Task {
    /** Does the work. An interrupt asks it to stop, and letting {@link InterruptedException} out is the way to obey. */
    void run() throws Exception;
}
