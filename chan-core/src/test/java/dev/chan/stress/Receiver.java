package dev.chan.stress;

import static dev.chan.Select.onTimeout;
import static dev.chan.Select.otherwise;
import static dev.chan.Select.prioritized;
import static dev.chan.Select.select;
import static dev.chan.testing.Chans.range;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.AnyOf;
import dev.chan.Arm;
import dev.chan.Case;
import dev.chan.Chan;
import dev.chan.ChanClosedException;
import dev.chan.Choice;
import dev.chan.RecvResult;
import dev.chan.Select;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CancellationException;

/** Receives by operations drawn at random, until its own channel has ended. Its selects take in the other channels too. */
final class Receiver {
    private final Plan plan;
    private final List<Chan<Integer>> chans;
    private final int home;
    private final SplittableRandom random;
    private final Ledger ledger;
    private final List<Case<Boolean>> cases = new ArrayList<>();
    private final Select<Boolean> prepared;

    Receiver(Plan plan, List<Chan<Integer>> chans, int number, SplittableRandom random) {
        this.plan = plan;
        this.chans = chans;
        this.home = number % chans.size();
        this.random = random;
        this.ledger = new Ledger(plan);
        range(0, chans.size())
                .forEach(i -> cases.add(chans.get(i).onRecv(message -> note(i, message), () -> i != home)));
        this.prepared = Select.prepare(cases);
    }

    Ledger run() {
        Chan<Integer> chan = chans.get(home);
        boolean more = true;
        while (more) {
            try {
                more = receiveSome(chan);
            } catch (InterruptedException | CancellationException interrupted) {
                Thread.interrupted();
            } catch (ChanClosedException someChannelEnded) {
                more = note(chan.tryRecv());
            }
        }
        return ledger;
    }

    /** Returns false at the end of this receiver's own channel. */
    private boolean receiveSome(Chan<Integer> chan) throws InterruptedException {
        Duration timeout = Duration.ofNanos(random.nextInt(50_000));
        return switch (random.nextInt(14)) {
            case 0 -> note(home, chan.recv());
            case 1 -> note(home, chan.recvOrNull());
            case 2 -> note(chan.tryRecv());
            case 3 -> note(chan.tryRecv(timeout));
            case 4 -> receiveBatch(chan, new ArrayList<>());
            case 5 -> receiveBatch(chan, random.nextInt(8) == 0 ? new ArrayDeque<>() : new ArrayList<>());
            case 6 -> note(home, chan.stream().findFirst().orElse(null));
            case 7 -> prepared.await();
            case 8 -> select(casesAnd(otherwise(() -> true)));
            case 9 -> prioritized(casesAnd(onTimeout(timeout, () -> true)));
            case 10 -> {
                AnyOf.Received<Integer> received = AnyOf.recv(chans);
                yield note(received.index(), received.value());
            }
            case 11 -> note(Select.choose(chans));
            case 12 -> note(Select.choose(timeout, chans.toArray(Arm[]::new)));
            default -> {
                int len = random.nextBoolean() ? chan.len() : chan.stats().len();
                assertTrue(len >= 0 && len <= chan.cap(), "len is within bounds");
                yield true;
            }
        };
    }

    private boolean receiveBatch(Chan<Integer> chan, Collection<Integer> batch) throws InterruptedException {
        int max = 1 + random.nextInt(plan.maxBatch());
        int count = chan.recvBatch(batch, max);
        assertTrue(count == batch.size() && count <= max, "a batch is as long as it says, and no longer than asked");
        batch.forEach(message -> ledger.received(home, message));
        return count > 0;
    }

    private List<Case<Boolean>> casesAnd(Case<Boolean> last) {
        List<Case<Boolean>> all = new ArrayList<>(cases);
        all.add(last);
        return all;
    }

    private boolean note(Choice choice) {
        if (choice.none()) {
            return true;
        }
        Chan<Integer> chosen = chans.get(choice.index());
        return choice.received(chosen) ? note(choice.index(), choice.value(chosen)) : choice.index() != home;
    }

    private boolean note(RecvResult<Integer> result) {
        return result instanceof RecvResult.Value<Integer>(Integer message)
                ? note(home, message)
                : result instanceof RecvResult.Empty;
    }

    private boolean note(int channel, Integer message) {
        if (message != null) {
            ledger.received(channel, message);
        }
        return message != null;
    }
}
