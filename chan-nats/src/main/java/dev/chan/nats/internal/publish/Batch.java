package dev.chan.nats.internal.publish;

import dev.chan.nats.internal.client.Client;
import dev.chan.nats.internal.client.Deadline;
import dev.chan.pubsub.BrokerException;
import dev.chan.pubsub.NoListenersException;
import dev.chan.pubsub.SendOutcome;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One call of sendAll. Each round has the whole timeout. Values are encoded as they go out, so few bodies are held. */
public final class Batch<T> implements Iterator<Publication> {
    public interface Encoder<T> {
        Publication encode(T value) throws InterruptedException;
    }

    private final List<T> values;
    private final Encoder<T> encoder;
    private final List<SendOutcome<T>> outcomes;
    private int taken;

    public Batch(List<T> values, Encoder<T> encoder) {
        this.values = values;
        this.encoder = encoder;
        outcomes = new ArrayList<>(values.size());
    }

    public List<SendOutcome<T>> send(
            Client client, Sender sender, InFlightSends sends, Supplier<NoListenersException> noListeners) {
        RuntimeException ending = null;
        try {
            sends.begin();
        } catch (BrokerException closed) {
            return endWith(closed);
        }
        try {
            while (ending == null && hasNext()) {
                ending = sendRound(sender, client.newDeadline(), noListeners);
            }
        } finally {
            sends.end();
        }
        return endWith(ending);
    }

    /** Returns what ends the batch, or null. */
    private @Nullable RuntimeException sendRound(
            Sender sender, Deadline deadline, Supplier<NoListenersException> noListeners) {
        List<Publication> round = new ArrayList<>();
        RuntimeException ending;
        boolean heard = false;
        try {
            heard = sender.sendRound(this, round, deadline);
            ending = heard ? null : noListeners.get();
        } catch (BrokerException outage) {
            ending = outage;
            heard = sender.wasHeard();
        } catch (InterruptedException interrupt) {
            ending = Client.cancelled(interrupt);
            heard = sender.wasHeard();
        }
        for (Publication publication : round) {
            if (ending != null && (publication.isOpen() || !heard)) {
                publication.fail(ending);
            }
            outcomes.add(new SendOutcome<>(values.get(outcomes.size()), publication.failure()));
        }
        return ending;
    }

    private List<SendOutcome<T>> endWith(@Nullable RuntimeException ending) {
        for (T unsent : values.subList(outcomes.size(), values.size())) {
            outcomes.add(new SendOutcome<>(unsent, ending));
        }
        return List.copyOf(outcomes);
    }

    @Override
    public boolean hasNext() {
        return taken < values.size();
    }

    @Override
    public Publication next() {
        try {
            return encoder.encode(values.get(taken++));
        } catch (BrokerException | NoSuchElementException unfit) {
            return Publication.failed(unfit);
        } catch (InterruptedException interrupt) {
            return Publication.failed(Client.cancelled(interrupt));
        }
    }
}
