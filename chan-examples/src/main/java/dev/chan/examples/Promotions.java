package dev.chan.examples;

import dev.chan.RecvChan;
import dev.chan.pipe.ChanObserver;
import dev.chan.pipe.Pipeline;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.stream.IntStream;
import javax.xml.parsers.ParserConfigurationException;

/**
 * Fetches the offers for 50,000 products, parses them, and writes their promotions to a CSV file: the one named, or
 * else a temporary one. Each channel is named after the stage that reads it, so the observer names the slow stage.
 */
final class Promotions {
    private static final int PRODUCTS = 50_000;
    private static final int FETCHERS = 200;

    private Promotions() {}

    public static void main(String[] args) throws Exception {
        Path file = args.length > 0 ? Path.of(args[0]) : Files.createTempFile("promotions", ".csv");
        try {
            export(PRODUCTS, file);
        } catch (IOException e) {
            System.err.println("cannot write the CSV file: " + e.getMessage());
            System.exit(1);
        }
    }

    static void export(int products, Path file) throws IOException, ParserConfigurationException {
        var parser = new OfferParser();
        var progress = new Progress(products);
        int rows = 0;
        try (var csv = new PromotionCsv(file);
                var observer = new ChanObserver(Duration.ofMillis(5));
                var pipe = new Pipeline().buffered(256)) {
            RecvChan<Integer> ids =
                    pipe.from(IntStream.rangeClosed(1, products).boxed().toList());
            RecvChan<String> xml = pipe.mapUnordered(ids, FETCHERS, Shop::fetchOffer);
            RecvChan<Offer> offers = pipe.map(xml, 1, parser::parse);
            RecvChan<Offer.Promotion> promotions = pipe.flatMap(offers, (offer, out) -> {
                for (Offer.Promotion promotion : offer.promotions()) {
                    out.send(promotion);
                }
                progress.step();
            });
            observer.watch("to fetch", ids);
            observer.watch("to parse", xml);
            observer.watch("to extract", offers);
            observer.watch("to write", promotions);

            for (Offer.Promotion promotion : promotions) {
                csv.write(promotion);
                rows++;
            }
            System.out.println(observer.report());
        }
        System.out.println("wrote " + rows + " promotions to " + file);
    }

    /** Prints a line for each tenth of the work. It belongs to one stage, so it needs no lock. */
    private static final class Progress {
        private final int total;
        private int done;

        Progress(int total) {
            this.total = total;
        }

        void step() {
            done++;
            if (done % Math.ceilDiv(total, 10) == 0 || done == total) {
                System.out.println(done + " of " + total + " offers");
            }
        }
    }
}
