package dev.chan.imageserver;

import java.time.Duration;

/**
 * What a server grants its clients.
 *
 * @param toStart how long a client may take over the first byte of its request
 * @param toFinish how long it may then take over the rest
 * @param toRead how long it may take to read a reply
 * @param perMegabyte how much longer for each megabyte of that reply
 * @param toClose how long a client that has its reply, and sends nothing more, is given to close first
 */
record Limits(
        int maxSize,
        int maxConnections,
        Duration toStart,
        Duration toFinish,
        Duration toRead,
        Duration perMegabyte,
        Duration toClose) {
    static Limits of(int maxSize, int maxConnections) {
        Duration toStart = Duration.ofSeconds(10);
        Duration toFinish = Duration.ofSeconds(4);
        Duration toRead = Duration.ofSeconds(30);
        Duration perMegabyte = Duration.ofSeconds(10);
        Duration toClose = Duration.ofSeconds(1);
        return new Limits(maxSize, maxConnections, toStart, toFinish, toRead, perMegabyte, toClose);
    }

    Duration toRead(Reply reply) {
        return toRead.plus(perMegabyte.multipliedBy(reply.length() / 1_000_000));
    }
}
