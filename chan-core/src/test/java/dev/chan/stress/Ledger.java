package dev.chan.stress;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.BitSet;
import java.util.List;
import java.util.stream.Stream;

/** The messages that arrived at one place. A message is its sender's number and its place in that sender's sequence. */
final class Ledger {
    private static final int SEQUENCE_BITS = 24;

    private final BitSet[] arrived;
    private final int[][] nextAtLeast;

    Ledger(Plan plan) {
        arrived = Stream.generate(BitSet::new).limit(plan.senders()).toArray(BitSet[]::new);
        nextAtLeast = new int[plan.kinds().size()][plan.senders()];
    }

    static int message(int sender, int sequence) {
        return (sender << SEQUENCE_BITS) | sequence;
    }

    /** Notes a message that must be later than all that its sender has sent here through the same channel. */
    void received(int channel, int message) {
        int sender = message >>> SEQUENCE_BITS;
        int sequence = message - message(sender, 0);
        if (sequence < nextAtLeast[channel][sender]) {
            throw new AssertionError("message " + sequence + " of sender " + sender + " is out of order or doubled");
        }
        nextAtLeast[channel][sender] = sequence + 1;
        mark(message);
    }

    synchronized void dropped(int message) {
        mark(message);
    }

    private void mark(int message) {
        int sender = message >>> SEQUENCE_BITS;
        int sequence = message - message(sender, 0);
        assertFalse(arrived[sender].get(sequence), "a message arrived twice");
        arrived[sender].set(sequence);
    }

    /** Checks that the sender's first messages each arrived in exactly one place, and that no others did. */
    static void assertExactlyOnce(List<Ledger> ledgers, int sender, int sent) {
        BitSet all = new BitSet();
        for (Ledger ledger : ledgers) {
            assertFalse(all.intersects(ledger.arrived[sender]), "a message arrived in two places");
            all.or(ledger.arrived[sender]);
        }
        assertTrue(all.length() <= sent, "a message arrived although its send failed");
        assertEquals(sent, all.nextClearBit(0), "the first lost message of sender " + sender);
    }
}
