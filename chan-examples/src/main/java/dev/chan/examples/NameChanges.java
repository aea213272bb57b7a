package dev.chan.examples;

import dev.chan.Chan;
import dev.chan.nats.NatsBroker;
import dev.chan.pubsub.Broker;
import dev.chan.pubsub.BrokerException;
import dev.chan.pubsub.Topic;
import java.util.List;

/** Each subscription gets every event, even one that was away. Only the first line knows which broker it is. */
final class NameChanges {
    record NameChange(String from, String to) {}

    private NameChanges() {}

    public static void main(String[] args) throws InterruptedException {
        try (Broker broker = args.length == 0 ? Broker.inMemory() : NatsBroker.connect(args[0])) {
            announce(broker.topic("example-name-changes", NameChange.class));
        } catch (BrokerException | IllegalArgumentException e) {
            System.err.println(e.getMessage());
            System.exit(1);
        }
    }

    private static void announce(Topic<NameChange> topic) throws InterruptedException {
        var changes = List.of(new NameChange("Oak", "Java"), new NameChange("Mocha", "JavaScript"));
        Chan<String> log = Chan.unbuffered();

        topic.listen("directory", change -> log.send("directory: " + change.from() + " is now " + change.to()));
        topic.deliveries("mailer").close(); // The mailer subscribes and goes away. The broker keeps its events.
        for (NameChange change : changes) {
            topic.send(change);
            System.out.println(log.recv());
        }

        topic.listen("mailer", change -> log.send("mailer, catching up: hello, " + change.to()));
        for (int i = 0; i < changes.size(); i++) {
            System.out.println(log.recv());
        }

        // On NATS they would outlive this program.
        topic.deleteSubscription("directory");
        topic.deleteSubscription("mailer");
    }
}
