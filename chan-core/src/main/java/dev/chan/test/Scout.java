package dev.chan.test;

import dev.chan.internal.park.Waitable;
import dev.chan.test.SwitchPoints.Point;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Lists where one run could have switched once more, in terms that are the same from run to run. Not thread-safe. */
final class Scout {
    private static final class Progress {
        final Map<Waitable, Integer> rooms = new HashMap<>();
        int turns;
        int stepsTaken;
        int lastDeed;

        // Zero unless it waits to take a step.
        int nextDeed;
    }

    // The steps of a bug are mostly close together.
    private static final int MAX_BETWEEN_SWITCHES = 64;

    // A goroutine that makes a channel for each request does nothing new by it.
    private static final int MAX_ROOMS_TOLD_APART = 8;

    private final Aim aim;
    private final int from;
    private final int until;
    private final Map<Player, Progress> progress = new HashMap<>();
    private final List<Point> points = new ArrayList<>();
    private int turns;
    private boolean finished;

    Scout(Aim aim) {
        this.aim = aim;
        from = aim.first() == Aim.NOWHERE ? 0 : aim.first() + 1;
        until = from == 0 ? Aim.NOWHERE : Math.min(from + MAX_BETWEEN_SWITCHES, Aim.NOWHERE);
    }

    private Progress of(Player player) {
        return progress.computeIfAbsent(player, unused -> new Progress());
    }

    void aboutToStep(Player player, String operation, @Nullable Waitable room) {
        if (isLooking()) {
            Progress own = of(player);
            int roomNumber = room == null ? -1 : own.rooms.computeIfAbsent(room, unused -> own.rooms.size());
            own.nextDeed = 31 * operation.hashCode() + Math.min(roomNumber, MAX_ROOMS_TOLD_APART);
        }
    }

    void getsTheTurn(Player player) {
        if (!isLooking()) {
            return;
        }
        Progress own = of(player);
        turns++;
        own.turns++;
        if (own.nextDeed != 0) {
            own.stepsTaken++;
            own.lastDeed = own.nextDeed;
            own.nextDeed = 0;
        }
    }

    /** A program may block for ever without making a choice, so the turns are bounded too. */
    private boolean isLooking() {
        return !finished && turns < 2 * Aim.NOWHERE;
    }

    /** At this choice the goroutine could be held back, in favour of the others or of the clock. */
    void couldHoldBack(Player player, int choice, boolean forTheClock) {
        finished |= choice >= until;
        if (isLooking() && choice >= from) {
            Progress own = of(player);
            boolean beforeAStep = own.nextDeed != 0;
            long who = SwitchPoints.mix(player.number + 1L, (forTheClock ? 2 : 0) + (beforeAStep ? 1 : 0));
            points.add(new Point(
                    aim.and(choice),
                    SwitchPoints.mix(who, own.stepsTaken),
                    SwitchPoints.mix(SwitchPoints.mix(who, own.lastDeed), own.nextDeed),
                    beforeAStep,
                    turns - own.turns));
        }
    }

    List<Point> points() {
        return List.copyOf(points);
    }
}
