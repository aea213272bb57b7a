package dev.chan.stress;

import static dev.chan.Select.onTimeout;
import static dev.chan.Select.otherwise;
import static dev.chan.Select.prioritized;
import static dev.chan.Select.select;

import dev.chan.AnyOf;
import dev.chan.Arm;
import dev.chan.Case;
import dev.chan.Chan;
import dev.chan.ChanClosedException;
import dev.chan.Select;
import dev.chan.SendResult;
import dev.chan.Time;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;

/** Sends its messages in order, each by an operation drawn at random. What did not go is tried again. */
final class Sender {
    private final Plan plan;
    private final List<Chan<Integer>> chans;
    private final int number;
    private final SplittableRandom random;
    private int sent;

    Sender(Plan plan, List<Chan<Integer>> chans, int number, SplittableRandom random) {
        this.plan = plan;
        this.chans = chans;
        this.number = number;
        this.random = random;
    }

    /** Returns how many messages went. */
    int run() {
        while (sent < plan.messagesEach()) {
            if (number == 0 && sent >= plan.closeAfter()) {
                chans.forEach(this::closeOrFail);
            }
            try {
                sent += sendSome(chans.get(random.nextInt(chans.size())), Ledger.message(number, sent));
            } catch (InterruptedException interrupted) {
                // Nothing went, so the same message is next.
            } catch (ChanClosedException closed) {
                break;
            }
        }
        return sent;
    }

    private void closeOrFail(Chan<Integer> chan) {
        if (random.nextBoolean()) {
            chan.close();
        } else {
            chan.fail(new IOException("failed on purpose"));
        }
    }

    private int sendSome(Chan<Integer> chan, Integer message) throws InterruptedException {
        Duration timeout = Duration.ofNanos(random.nextInt(50_000));
        return switch (random.nextInt(12)) {
            case 0 -> {
                chan.send(message);
                yield 1;
            }
            case 1 -> chan.sendIfOpen(message) ? 1 : 0;
            case 2 -> chan.trySend(message) == SendResult.SENT ? 1 : 0;
            case 3 -> chan.trySend(message, timeout) == SendResult.SENT ? 1 : 0;
            case 4 -> chan.sendBatch(batchFrom(message));
            case 5 -> select(cases(message, otherwise(() -> 0)));
            case 6 -> select(cases(message, onTimeout(timeout, () -> 0)));
            case 7 -> prioritized(cases(message, Time.after(timeout).onRecv(tick -> 0)));
            case 8 -> AnyOf.trySend(chans, message) >= 0 ? 1 : 0;
            case 9 -> Select.choose(Chan.unbuffered(), chan.sending(message)).sent(chan) ? 1 : 0;
            case 10 ->
                Select.tryChoose(chans.stream()
                                        .map(each -> each.sending(message))
                                        .toArray(Arm[]::new))
                                .none()
                        ? 0
                        : 1;
            default -> AnyOf.send(chans, message) >= 0 ? 1 : 0;
        };
    }

    private List<Integer> batchFrom(int message) {
        Integer[] batch = new Integer[Math.min(1 + random.nextInt(plan.maxBatch()), plan.messagesEach() - sent)];
        Arrays.setAll(batch, i -> message + i);
        return Arrays.asList(batch);
    }

    private List<Case<Integer>> cases(Integer message, Case<Integer> last) {
        List<Case<Integer>> cases = new ArrayList<>();
        chans.forEach(chan -> cases.add(chan.onSend(message, () -> 1)));
        cases.add(last);
        return cases;
    }
}
