package dev.chan.examples;

import java.util.List;

/** What the shop offers for one product. */
record Offer(List<Promotion> promotions) {
    record Promotion(int product, String code, String slogan) {}
}
