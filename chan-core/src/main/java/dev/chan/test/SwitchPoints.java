package dev.chan.test;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToIntFunction;
import java.util.random.RandomGenerator;

/**
 * Where an exploration could switch, and how often it has. Trying each point once before any twice is the idea of Musuvathi
 * and Qadeer, "Iterative context bounding for systematic testing of multithreaded programs" (2007). Not thread-safe.
 */
final class SwitchPoints {
    /**
     * @param seed the random part of a seed that gets there
     * @param choice which of that run's choices it is
     * @param place the same in every run that stops this goroutine, after so many steps, in favour of that one
     * @param kind the same for every round of a loop, too
     */
    record Point(long seed, int choice, long place, long kind) {}

    private static final class Tally {
        int tries;
    }

    private static final class Place {
        Point point;
        Tally ofKind;
        int sightings = 1;
        int tries;

        Place(Point point, Tally ofKind) {
            this.point = point;
            this.ofKind = ofKind;
        }
    }

    static final int MAX_POINTS = 20_000;

    private final RandomGenerator random;
    private final List<Place> places = new ArrayList<>();
    private final Map<Long, Place> byKey = new HashMap<>();
    private final Map<Long, Tally> kinds = new HashMap<>();

    SwitchPoints(RandomGenerator random) {
        this.random = random;
    }

    /** Of the runs that get to a place, each is as likely as another to be the one that is kept. */
    void add(Point point) {
        Place known = byKey.get(point.place());
        if (known == null && places.size() < MAX_POINTS) {
            var place = new Place(point, tallyOf(point));
            places.add(place);
            byKey.put(point.place(), place);
        } else if (known != null && random.nextInt(++known.sightings) == 0) {
            known.point = point;
            known.ofKind = tallyOf(point);
        }
    }

    private Tally tallyOf(Point point) {
        return kinds.computeIfAbsent(point.kind(), unused -> new Tally());
    }

    boolean isEmpty() {
        return places.isEmpty();
    }

    boolean hasUntried() {
        return places.stream().anyMatch(place -> place.tries == 0);
    }

    Point any() {
        return places.get(random.nextInt(places.size())).point;
    }

    /** A rare kind of step gets a few tries first, so that a long loop does not drown it. */
    Point takeLeastTried() {
        Place rare = least(place -> place.ofKind.tries);
        int triesForAKind = random.nextInt(4) == 0 ? 4 : 1;
        Place taken = rare.ofKind.tries < triesForAKind ? rare : least(place -> place.tries);
        taken.tries++;
        taken.ofKind.tries++;
        return taken.point;
    }

    private Place least(ToIntFunction<Place> tries) {
        Place best = places.getFirst();
        int ties = 0;
        for (Place place : places) {
            int order = Integer.compare(tries.applyAsInt(place), tries.applyAsInt(best));
            ties = order < 0 ? 0 : ties;
            if (order <= 0 && random.nextInt(++ties) == 0) {
                best = place;
            }
        }
        return best;
    }
}
