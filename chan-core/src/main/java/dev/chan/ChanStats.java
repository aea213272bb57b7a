package dev.chan;

/**
 * The state of a channel at one instant.
 *
 * @param len how many values are in the buffer
 * @param cap how many fit
 * @param blockedSenders how many sends, and send cases of selects, are queued
 * @param blockedReceivers how many receives, and receive cases of selects, are queued
 * @param closed whether the channel is closed
 */
public record ChanStats(int len, int cap, int blockedSenders, int blockedReceivers, boolean closed) {}
