package dev.chan.bench.report;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.bench.programs.Cost;
import java.io.StringReader;
import java.util.List;
import java.util.Map;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Test;
import org.xml.sax.InputSource;

class ScoresTest {
    private static final List<Plan.Mean> MEANS =
            List.of(new Plan.Mean("all", List.of("a", "b", "ours alone")), new Plan.Mean("some", List.of("b")));

    private final Scores scores = new Scores();

    ScoresTest() {
        round("a", 10, 20);
        round("a", 40, 10);
        round("a", 20, 80);
        round("b", 8, 1);
        scores.add("ours alone", "Chan", new Cost(5, Double.NaN));
    }

    private void round(String row, double ours, double go) {
        scores.add(row, "Chan", new Cost(ours, 3 * ours));
        scores.add(row, "Go", new Cost(go, go));
    }

    @Test
    void ratiosAreTakenWithinRounds() {
        assertEquals(List.of(0.25, 0.5, 4.0), scores.ratios("a", "Go", Cost::elapsed));
    }

    @Test
    void theMeanIsGeometricAndSkipsRowsThatTheRivalDidNotRun() {
        assertEquals(2.0, scores.meanRatio(scores.rows(), "Go", Cost::elapsed).orElseThrow(), 1e-9);
        assertTrue(scores.meanRatio(List.of("ours alone"), "Go", Cost::elapsed).isEmpty());
    }

    @Test
    void theTableGivesCpuTimeBesideElapsedTime() {
        assertEquals("""
                | | Chan, ns | Go, ns | Chan / Go |
                | --- | ---: | ---: | ---: |
                | a | 20.0 [60.0] | 20.0 [20.0] | 0.50 (0.25–4.00) [1.50] |
                | b | 8.0 [24.0] | 1.0 [1.0] | 8.00 [24.00] |
                | ours alone | 5.0 | | |
                | **all** | | | **2.00** [6.00] |
                | **some** | | | **8.00** [24.00] |
                """, Table.of(scores, MEANS));
    }

    @Test
    void theSummaryHasOnlyWhatWasMeasuredAndNamesTheWorstProgram() {
        var everyday = new Scores();
        for (var row : Map.of("hub", 8.0, "pool", 2.0).entrySet()) {
            everyday.add(row.getKey(), "Chan", new Cost(row.getValue(), 3));
            everyday.add(row.getKey(), "Go", new Cost(1, 1));
        }
        assertEquals("""
                | Geometric means | Chan's time over |
                | --- | --- |
                | The five crowd programs | Go 8.00 |
                | All everyday programs | Go 4.00 |
                | The worst of them, hub | Go 8.00 |
                | Their CPU | Go 3.00 |
                """, Summary.of(Map.of(Plan.EVERYDAY, everyday)));
        assertEquals("", Summary.of(Map.of("png", everyday)));
    }

    @Test
    void theChartHasABarForEachScore() throws Exception {
        String chart = Chart.of(scores);
        assertTrue(chart.contains("geometric mean: 2.00 of Go's<"), chart);
        var svg = DocumentBuilderFactory.newInstance()
                .newDocumentBuilder()
                .parse(new InputSource(new StringReader(chart)));
        int backgroundAndLegend = 5;
        assertEquals(5 + backgroundAndLegend, svg.getElementsByTagName("rect").getLength());
    }
}
