package dev.chan.stress;

import static dev.chan.testing.Chans.range;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.chan.Chan;
import dev.chan.ChanStats;
import dev.chan.testing.Await;
import dev.chan.testing.Crew;
import dev.chan.testing.Job;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Runs a plan on a mix of virtual and platform threads, and checks that every message arrived exactly once. */
final class Round {
    private final Plan plan;
    private final SplittableRandom random;
    private final Ledger drops;
    private final List<Chan<Integer>> chans;
    private final List<Job<?>> everyone = new ArrayList<>();
    private final Crew virtual = Crew.virtual();
    private final Crew platform = Crew.platform();

    private Round(Plan plan) {
        this.plan = plan;
        random = new SplittableRandom(plan.seed()).split();
        drops = new Ledger(plan);
        chans = plan.kinds().stream()
                .map(kind -> kind.<Integer>open(drops::dropped))
                .toList();
    }

    /** Returns how many messages were sent. */
    static long play(Plan plan) {
        Round round = new Round(plan);
        try {
            return round.play();
        } catch (AssertionError failure) {
            throw new AssertionError(
                    "repeat with -Dchan.seed=" + plan.seed() + ": " + plan + ": " + failure.getMessage(), failure);
        } finally {
            round.closeAll();
        }
    }

    private long play() {
        List<Job<Ledger>> receivers = range(0, plan.receivers()).stream()
                .map(i -> start(new Receiver(plan, chans, i, random.split())::run))
                .toList();
        List<Job<Integer>> senders = range(0, plan.senders()).stream()
                .map(i -> start(new Sender(plan, chans, i, random.split())::run))
                .toList();
        if (plan.interrupts()) {
            Await.until("the senders finish", () -> {
                everyone.get(random.nextInt(everyone.size())).interrupt();
                return senders.stream().allMatch(Job::isDone);
            });
        }
        List<Integer> sent = senders.stream().map(Job::join).toList();
        closeAll();
        List<Ledger> ledgers = Stream.concat(receivers.stream().map(Job::join), Stream.of(drops))
                .toList();
        for (int sender = 0; sender < plan.senders(); sender++) {
            Ledger.assertExactlyOnce(ledgers, sender, sent.get(sender));
        }
        chans.forEach(chan -> assertEquals(new ChanStats(0, chan.cap(), 0, 0, true), chan.stats()));
        return sent.stream().mapToLong(count -> count).sum();
    }

    private <T> Job<T> start(Supplier<T> work) {
        Job<T> job = (random.nextInt(3) == 0 ? platform : virtual).call(() -> {
            try {
                return work.get();
            } catch (RuntimeException | Error failure) {
                closeAll(); // So that the others finish, and this failure is the one reported.
                throw failure;
            }
        });
        everyone.add(job);
        return job;
    }

    private void closeAll() {
        chans.forEach(Chan::close);
    }
}
