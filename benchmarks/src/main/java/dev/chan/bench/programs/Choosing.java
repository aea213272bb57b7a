package dev.chan.bench.programs;

import static dev.chan.Select.choose;
import static dev.chan.bench.programs.Everyday.NEVER_REACHED;
import static dev.chan.bench.programs.Everyday.STAGES;
import static dev.chan.bench.programs.Everyday.copies;
import static dev.chan.bench.programs.Everyday.count;
import static dev.chan.bench.programs.Everyday.sum;
import static dev.chan.bench.programs.Everyday.sumBelow;
import static dev.chan.bench.programs.Program.check;

import dev.chan.Chan;
import dev.chan.Choice;

/** Those of the {@link Everyday} programs that select, written with {@code choose}. */
final class Choosing {
    private Choosing() {}

    static Program selectDone(int crowd) {
        return copies(crowd, (group, ctx, units) -> {
            Chan<Integer> values = Chan.unbuffered();
            group.go(() -> {
                for (int i = 0; i < units; i++) {
                    if (!choose(values.sending(i), ctx.done()).sent(values)) {
                        return;
                    }
                }
            });
            long sum = 0;
            for (int i = 0; i < units; i++) {
                Choice choice = choose(values, ctx.done());
                sum += choice.received(values) ? choice.value(values) : -1;
            }
            check(sumBelow(units), sum);
        });
    }

    static Program selectTimeout(int crowd) {
        return copies(crowd, (group, ctx, units) -> {
            Chan<Integer> values = Chan.buffered(1);
            group.go(() -> count(values, units));
            long sum = 0;
            for (int i = 0; i < units; i++) {
                Choice choice = choose(NEVER_REACHED, values);
                sum += choice.received(values) ? choice.value(values) : -1;
            }
            check(sumBelow(units), sum);
        });
    }

    static Program stages(int crowd) {
        return copies(crowd, (group, ctx, units) -> {
            Chan<Integer> source = Chan.unbuffered();
            group.go(() -> count(source, units));
            Chan<Integer> last = source;
            for (int i = 0; i < STAGES; i++) {
                Chan<Integer> in = last;
                Chan<Integer> out = Chan.unbuffered();
                group.go(() -> {
                    try (out) {
                        for (int value : in) {
                            if (!choose(out.sending(value + 1), ctx.done()).sent(out)) {
                                return;
                            }
                        }
                    }
                });
                last = out;
            }
            check(sumBelow(units) + (long) STAGES * units, sum(last));
        });
    }
}
