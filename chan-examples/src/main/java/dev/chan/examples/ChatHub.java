package dev.chan.examples;

import static dev.chan.Select.choose;

import dev.chan.Chan;
import dev.chan.Choice;
import dev.chan.RecvChan;
import dev.chan.SendResult;
import dev.chan.Time;
import dev.chan.task.Context;
import dev.chan.task.WaitGroup;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;

/** A chat room. One goroutine owns the list of clients, and never waits for any of them. */
final class ChatHub {
    static final String HEARTBEAT = "* ping";

    private sealed interface Event {}

    private record Join(String name, Chan<String> inbox) implements Event {}

    private record Say(String name, String text) implements Event {}

    private record Leave(String name) implements Event {}

    // Unbuffered, so that an event is either handled or refused.
    private final Chan<Event> events = Chan.unbuffered();
    private final Map<String, Chan<String>> clients = new LinkedHashMap<>();

    /**
     * What the client hears. It closes when the client leaves or the hub stops, and fails if the name is taken or the
     * client falls more than {@code backlog} lines behind. Like say and leave, this throws once the hub has stopped.
     */
    RecvChan<String> join(String name, int backlog) throws InterruptedException {
        Chan<String> inbox = Chan.buffered(backlog);
        events.send(new Join(name, inbox));
        return inbox.recvOnly();
    }

    void say(String name, String text) throws InterruptedException {
        events.send(new Say(name, text));
    }

    void leave(String name) throws InterruptedException {
        events.send(new Leave(name));
    }

    /** Serves until the context is done. */
    void serve(Context ctx, Duration heartbeat) throws InterruptedException {
        var ticker = Time.ticker(heartbeat);
        try {
            while (true) {
                Choice c = choose(events, ticker.chan(), ctx.done());
                if (c.received(events)) {
                    handle(c.value(events));
                } else if (c.received(ticker.chan())) {
                    tellAll(HEARTBEAT);
                } else {
                    return;
                }
            }
        } finally {
            ticker.stop();
            events.close();
            clients.values().forEach(Chan::close);
        }
    }

    private void handle(Event event) {
        switch (event) {
            case Join(String name, Chan<String> inbox) -> {
                if (clients.putIfAbsent(name, inbox) == null) {
                    tellAll("* " + name + " joined");
                } else {
                    inbox.fail(new IllegalArgumentException("the name " + name + " is taken"));
                }
            }
            case Say(String name, String text) -> {
                if (clients.containsKey(name)) {
                    tellAll(name + ": " + text);
                }
            }
            case Leave(String name) -> {
                Chan<String> inbox = clients.remove(name);
                if (inbox != null) {
                    inbox.close();
                    tellAll("* " + name + " left");
                }
            }
        }
    }

    private void tellAll(String line) {
        Map<String, Chan<String>> slow = new LinkedHashMap<>();
        clients.forEach((name, inbox) -> {
            if (inbox.trySend(line) != SendResult.SENT) {
                slow.put(name, inbox);
            }
        });
        clients.keySet().removeAll(slow.keySet());
        slow.forEach((name, inbox) -> {
            inbox.fail(new IllegalStateException(name + " was too slow"));
            tellAll("* " + name + " was dropped");
        });
    }

    public static void main(String[] args) throws InterruptedException {
        var hub = new ChatHub();
        WaitGroup.run(Context.background(), group -> {
            try (Context open = group.context().withCancel()) {
                group.go(() -> hub.serve(open, Duration.ofSeconds(30)));
                RecvChan<String> heard = hub.join("reader", 16);
                group.go(() -> heard.forEach(System.out::println));
                hub.join("sleeper", 1);
                hub.join("writer", 16);
                hub.say("writer", "hello");
                hub.leave("writer");
            }
        });
    }
}
