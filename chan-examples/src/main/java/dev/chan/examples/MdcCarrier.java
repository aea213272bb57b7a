package dev.chan.examples;

import dev.chan.task.Context;
import dev.chan.task.Go;
import dev.chan.task.Registration;
import dev.chan.task.Task;
import dev.chan.task.WaitGroup;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;

/** SLF4J's MDC is a thread-local, so a new goroutine starts without it. One decorator carries it into them all. */
final class MdcCarrier {
    private static final Logger LOG = LoggerFactory.getLogger(MdcCarrier.class);

    private MdcCarrier() {}

    /** The decorator. It copies on the starting thread, and the task that it returns pastes on the new one. */
    static Task carry(Task task) {
        Map<String, String> copy = MDC.getCopyOfContextMap();
        if (copy == null) {
            return task;
        }
        return () -> {
            MDC.setContextMap(copy); // The thread ends with the task, so there is nothing to restore.
            task.run();
        };
    }

    public static void main(String[] args) throws InterruptedException {
        handle("request-1");

        // A service does this once, as it starts.
        Registration carrying = Go.decorate(MdcCarrier::carry);
        try (carrying) {
            handle("request-2");
        }
    }

    private static void handle(String request) throws InterruptedException {
        MDC.put("request", request);
        try {
            LOG.info("received");
            WaitGroup.run(Context.background(), group -> group.go(() -> LOG.info("working in a goroutine")));
        } finally {
            MDC.remove("request");
        }
    }
}
