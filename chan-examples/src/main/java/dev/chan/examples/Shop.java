package dev.chan.examples;

import dev.chan.Time;
import java.time.Duration;
import java.util.List;

/** Stands in for a remote service. A product has as many promotions as its id leaves when divided by three. */
final class Shop {
    private static final List<String> SLOGANS = List.of(
            "-20% this week", "Buy one, get one \"free\"", "Crème brûlée &amp; coffee", "=2 for 1=", "Free shipping");

    private Shop() {}

    static String fetchOffer(int product) throws InterruptedException {
        Time.sleep(Duration.ofMillis(10 + product * 7L % 20));
        var xml = new StringBuilder("<offer product=\"" + product + "\">");
        for (int i = 0; i < product % 3; i++) {
            xml.append("<promotion code=\"P" + product + "-" + i + "\">")
                    .append(SLOGANS.get((product + i) % SLOGANS.size()))
                    .append("</promotion>");
        }
        return xml.append("</offer>").toString();
    }
}
