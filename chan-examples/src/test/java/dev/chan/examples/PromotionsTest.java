package dev.chan.examples;

import static dev.chan.examples.Outputs.outputOf;
import static dev.chan.examples.Outputs.simulatedOutputOf;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertLinesMatch;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.xml.sax.SAXException;

@Timeout(300)
class PromotionsTest {
    @TempDir
    private Path folder;

    private static List<CSVRecord> rowsOf(Path file) throws IOException {
        try (var csv = CSVFormat.RFC4180.parse(Files.newBufferedReader(file))) {
            List<CSVRecord> rows = csv.getRecords();
            assertEquals(List.of("product", "code", "slogan"), rows.getFirst().toList());
            return rows.subList(1, rows.size());
        }
    }

    @Test
    void drainsCompletelyShowsProgressAndNamesAStage() throws Exception {
        Path file = folder.resolve("out.csv");
        boolean inFull = Boolean.getBoolean("chan.long");
        int products = inFull ? 50_000 : 5_000;
        List<String> printed = inFull
                ? outputOf("promotions", file.toString())
                : simulatedOutputOf(() -> Promotions.export(products, file));

        List<String> codes = IntStream.rangeClosed(1, products)
                .boxed()
                .flatMap(id -> IntStream.range(0, id % 3).mapToObj(i -> "P" + id + "-" + i))
                .sorted()
                .toList();
        assertEquals(
                codes, rowsOf(file).stream().map(row -> row.get(1)).sorted().toList());
        assertLinesMatch(
                List.of(
                        products / 10 + " of " + products + " offers",
                        ">> 8 >>",
                        products + " of " + products + " offers",
                        "channel .*",
                        "to fetch .*",
                        "to parse .*",
                        "to extract .*",
                        "to write .*",
                        "bottleneck: .*", // Which stage it is depends on the machine.
                        "wrote " + codes.size() + " promotions to " + file),
                printed);
    }

    @Test
    void textStaysTextInTheCsv() throws Exception {
        List<String> plain = List.of("a,b", "say \"hi\"", "two\r\nlines", "Größe", "1+1", "");
        List<String> formulas = List.of("=1+1", "+1", "-20%", "@SUM(A1)", "\t=1", "\r=1", " =1");
        Path file = folder.resolve("out.csv");
        try (var csv = new PromotionCsv(file)) {
            for (String text : Stream.concat(plain.stream(), formulas.stream()).toList()) {
                csv.write(new Offer.Promotion(1, text, text));
            }
        }
        assertEquals(
                Stream.concat(plain.stream(), formulas.stream().map(text -> "'" + text))
                        .map(text -> List.of("1", text, text))
                        .toList(),
                rowsOf(file).stream().map(CSVRecord::toList).toList());
    }

    @Test
    void theParserReadsEscapedTextAndRefusesExternalEntities() throws Exception {
        var parser = new OfferParser();
        String offer = "<offer product='7'><promotion code='c'>%s</promotion></offer>";
        assertEquals(
                List.of(new Offer.Promotion(7, "c", "a & b")),
                parser.parse(offer.formatted("a &amp; b")).promotions());

        Path local = Files.writeString(folder.resolve("local.txt"), "not for the output");
        String doctype = "<!DOCTYPE offer [<!ENTITY e SYSTEM '" + local.toUri() + "'>]>";
        var refused = assertThrows(SAXException.class, () -> parser.parse(doctype + offer.formatted("&e;")));
        assertTrue(refused.getMessage().contains("DOCTYPE"), refused.getMessage());
    }
}
