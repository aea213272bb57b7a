package dev.chan.bench.topics;

/** The message of the topic benchmarks. */
public record Order(long id, String customer, String item, int quantity) {
    static Order numbered(long id) {
        return new Order(id, "customer-1042", "green tea, 250 g", 3);
    }
}
