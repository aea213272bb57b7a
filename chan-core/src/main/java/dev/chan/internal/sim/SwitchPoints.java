package dev.chan.internal.sim;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToIntFunction;
import java.util.random.RandomGenerator;

/**
 * Where an exploration could switch, and how often it has. Trying each point once before any twice is after Musuvathi and
 * Qadeer, "Iterative context bounding for systematic testing of multithreaded programs" (2007). Not thread-safe.
 */
final class SwitchPoints {
    /**
     * @param place the same in every run that holds this goroutine back after so many steps
     * @param kind the same for every round of a loop, too
     * @param beforeAStep if not, it comes before plain code, which matters only to state that is shared outside channels
     * @param othersTurns how far the other goroutines have got
     */
    record Point(Preemptions preemptions, long place, long kind, boolean beforeAStep, int othersTurns) {
        Point after(Point first) {
            return new Point(
                    preemptions,
                    mix(first.place, place),
                    mix(first.kind, kind),
                    first.beforeAStep && beforeAStep,
                    othersTurns);
        }
    }

    private static final class Kind {
        int tries;
    }

    private static final class Place {
        final Kind kind;

        // Tried first: with the others least advanced, the most of their steps can fall into the gap.
        Point earliest;

        // Tried after that: any of the runs that get here, each as likely as another.
        Point sample;
        int sightings = 1;
        int tries;

        Place(Point point, Kind kind) {
            this.earliest = point;
            this.sample = point;
            this.kind = kind;
        }

        /** The lowest is next. Those before plain code get half as many tries, and get them later. */
        int rank() {
            return earliest.beforeAStep() ? 2 * tries : 4 * tries + 3;
        }
    }

    private static final int MAX_PLACES = 20_000;

    private final RandomGenerator random;
    private final List<Place> places = new ArrayList<>();
    private final Map<Long, Place> byKey = new HashMap<>();
    private final Map<Long, Kind> kinds = new HashMap<>();

    SwitchPoints(RandomGenerator random) {
        this.random = random;
    }

    static long mix(long key, long more) {
        return Long.rotateLeft(key * 0x9E3779B97F4A7C15L, 29) + more;
    }

    void add(Point point) {
        Place known = byKey.get(point.place());
        if (known != null) {
            known.earliest = point.othersTurns() < known.earliest.othersTurns() ? point : known.earliest;
            known.sample = random.nextInt(++known.sightings) == 0 ? point : known.sample;
        } else if (places.size() < MAX_PLACES) {
            var place = new Place(point, kinds.computeIfAbsent(point.kind(), unused -> new Kind()));
            places.add(place);
            byKey.put(point.place(), place);
        }
    }

    boolean isEmpty() {
        return places.isEmpty();
    }

    boolean hasUntried() {
        return places.stream().anyMatch(place -> place.rank() == 0);
    }

    Point any() {
        return places.get(random.nextInt(places.size())).sample;
    }

    /** Each kind of step gets its tries early, so that a long loop does not drown a rare one. */
    Point takeLeastTried() {
        Place rare = least(place -> 2 * place.kind.tries + (place.earliest.beforeAStep() ? 0 : 1));
        int dice = random.nextInt(8);
        int triesForAKind = dice == 0 ? 3 : dice < 4 || rare.earliest.beforeAStep() ? 1 : 0;
        Place taken = rare.kind.tries < triesForAKind ? rare : least(Place::rank);
        taken.kind.tries++;
        return taken.tries++ == 0 ? taken.earliest : taken.sample;
    }

    private Place least(ToIntFunction<Place> rank) {
        Place best = places.getFirst();
        int ties = 0;
        for (Place place : places) {
            int order = Integer.compare(rank.applyAsInt(place), rank.applyAsInt(best));
            ties = order < 0 ? 0 : ties;
            if (order <= 0 && random.nextInt(++ties) == 0) {
                best = place;
            }
        }
        return best;
    }
}
