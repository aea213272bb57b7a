package dev.chan.examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedWriter;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.nio.file.Path;
import java.util.regex.Pattern;

/** Writes promotions as RFC 4180 CSV, in UTF-8. */
final class PromotionCsv implements AutoCloseable {
    private static final Pattern FORMULA = Pattern.compile("[\\t\\r\\n]|\\s*[=+@-]");

    private final Writer out;

    PromotionCsv(Path file) throws IOException {
        // This stream's exceptions give the reason along with the file's name.
        out = new BufferedWriter(new OutputStreamWriter(new FileOutputStream(file.toFile()), UTF_8));
        out.write("product,code,slogan\r\n");
    }

    void write(Offer.Promotion promotion) throws IOException {
        out.write(promotion.product() + "," + field(promotion.code()) + "," + field(promotion.slogan()) + "\r\n");
    }

    private static String field(String text) {
        // A spreadsheet would run "=..." or "-20%..." as a formula, quoted or not. An apostrophe keeps it text.
        String inert = FORMULA.matcher(text).lookingAt() ? "'" + text : text;
        return '"' + inert.replace("\"", "\"\"") + '"';
    }

    @Override
    public void close() throws IOException {
        out.close();
    }
}
