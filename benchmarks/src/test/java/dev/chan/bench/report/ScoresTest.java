package dev.chan.bench.report;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.StringReader;
import java.util.List;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Test;
import org.xml.sax.InputSource;

class ScoresTest {
    private final Scores scores = new Scores();

    ScoresTest() {
        round("a", 10, 20);
        round("a", 40, 10);
        round("a", 20, 80);
        round("b", 8, 1);
        scores.add("ours alone", "Chan", 5);
    }

    private void round(String row, double ours, double go) {
        scores.add(row, "Chan", ours);
        scores.add(row, "Go", go);
    }

    @Test
    void ratiosAreTakenWithinRounds() {
        assertEquals(List.of(0.25, 0.5, 4.0), scores.ratios("a", "Go"));
        assertTrue(scores.table(true).contains("| a | 20.0 | 20.0 | 0.50 (0.25–4.00) |"), scores.table(true));
    }

    @Test
    void theMeanIsGeometricAndSkipsRowsThatTheRivalDidNotRun() {
        assertEquals(2.0, scores.meanRatio("Go"), 1e-9);
    }

    @Test
    void theChartHasABarForEachScore() throws Exception {
        var svg = DocumentBuilderFactory.newInstance()
                .newDocumentBuilder()
                .parse(new InputSource(new StringReader(Chart.of(scores))));
        int backgroundAndLegend = 3;
        assertEquals(5 + backgroundAndLegend, svg.getElementsByTagName("rect").getLength());
    }
}
