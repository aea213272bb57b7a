package dev.chan.examples;

import dev.chan.Chan;
import dev.chan.task.DeadlockException;
import dev.chan.task.Go;
import dev.chan.task.TaskFailedException;
import java.util.Objects;

/** What each operation does on an open, a closed and a nil channel, found out by trying it. */
final class States {
    private static final String ROW = "%-14s%-14s%-22s%s%n";

    private interface Operation {
        Object on(Chan<String> chan) throws InterruptedException;
    }

    private States() {}

    public static void main(String[] args) throws InterruptedException {
        System.out.printf(ROW, "", "open, 1 of 2", "closed and drained", "never (Go's nil)");
        row("send", chan -> {
            chan.send("b");
            return "sent";
        });
        row("recv", Chan::recv);
        row("recvOrNull", chan -> String.valueOf(chan.recvOrNull()));
        row("close", chan -> {
            chan.close();
            return "closed";
        });
        row("closeOrThrow", chan -> {
            chan.closeOrThrow();
            return "closed";
        });
        row("len", Chan::len);
        row("cap", Chan::cap);
    }

    private static void row(String name, Operation operation) throws InterruptedException {
        Chan<String> open = Chan.buffered(2);
        open.send("a");
        Chan<String> closed = Chan.buffered(2);
        closed.close();
        System.out.printf(
                ROW, name, attempt(operation, open), attempt(operation, closed), attempt(operation, Chan.never()));
    }

    private static Object attempt(Operation operation, Chan<String> chan) throws InterruptedException {
        try {
            return Go.call(() -> operation.on(chan));
        } catch (DeadlockException e) {
            return "blocks for ever";
        } catch (TaskFailedException e) {
            return Objects.requireNonNull(e.getCause()).getClass().getSimpleName();
        }
    }
}
