package dev.chan.nats.internal.client;

import io.nats.client.JetStreamApiException;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;

/** What JetStream's errors mean, from nats-server 2.9 on: try again, or which limit has been reached. */
public final class ApiErrors {
    public static final int STREAM_NOT_FOUND = 10059;
    public static final int STREAM_EXISTS = 10058;
    public static final int INVALID_STREAM_CONFIG = 10052;
    public static final int MAX_BYTES_REQUIRED = 10113;
    public static final int MAX_ACK_PENDING_EXCEEDED = 10121;

    static final String SWITCHED_OFF =
            "JetStream is switched off; start nats-server with -js, or enable it for this account";

    private static final int ACCOUNT_RESOURCES = 10002;
    private static final int NO_PEERS = 10005;
    private static final int SERVER_RESOURCES = 10023;
    private static final int MAX_CONSUMERS = 10026;
    private static final int MAX_STREAMS = 10027;
    private static final int STORAGE_RESOURCES = 10047;
    private static final int MESSAGE_TOO_LARGE = 10054;
    private static final int STORE_FAILED = 10077;
    private static final int NO_TIER = 10120;
    private static final int MAX_STREAM_BYTES = 10122;

    private static final Set<Integer> NOT_FOUND = Set.of(10014, 10037, 10043, STREAM_NOT_FOUND);
    private static final Set<Integer> NOT_ENABLED = Set.of(10039, 10076);
    private static final Set<Integer> NO_STORAGE =
            Set.of(ACCOUNT_RESOURCES, NO_PEERS, SERVER_RESOURCES, STORAGE_RESOURCES, MAX_STREAM_BYTES);

    private static final Set<Integer> PASSING = Set.of(
            10004, // the cluster's results are incomplete
            10006, // the cluster is not active
            10007, // not assigned to this server
            10008, // temporarily unavailable
            10009, // not the leader
            10041, // Raft failed
            10118, // the stream is offline
            10119, // the consumer is offline
            10158, // a message of this id is being stored
            10167); // too many requests

    /** The general codes carry any cause, as text. */
    private static final Pattern PASSING_TEXT = Pattern.compile(
            "(?i)offline|closed|shut(ting)? ?down|temporar|not (the )?leader|in progress|timeout|invalid stream$");

    private static final Pattern LIMIT_TEXT = Pattern.compile("(?i)maximum|exceed|too large|to large|limit|sealed");

    private ApiErrors() {}

    static boolean isPassing(JetStreamApiException refusal) {
        int code = refusal.getApiErrorCode();
        String text = textOf(refusal);
        // A server that is stopping or starting says that JetStream is off.
        if (PASSING.contains(code) || NOT_ENABLED.contains(code) || refusal.getErrorCode() == 429) {
            return true;
        }
        // A cluster that has just started may not yet have heard from all its servers.
        if (code == NO_PEERS) {
            return !text.contains("insufficient");
        }
        if (LIMIT_TEXT.matcher(text).find()) {
            return false;
        }
        boolean unexplained = code == STORE_FAILED || (code <= 0 && refusal.getErrorCode() == 503);
        return unexplained || PASSING_TEXT.matcher(text).find();
    }

    static boolean isNotFound(JetStreamApiException refusal) {
        return NOT_FOUND.contains(refusal.getApiErrorCode());
    }

    static boolean isSwitchedOff(JetStreamApiException refusal) {
        return NOT_ENABLED.contains(refusal.getApiErrorCode());
    }

    public static boolean isOutOfStorage(JetStreamApiException refusal) {
        return NO_STORAGE.contains(refusal.getApiErrorCode()) && !isPassing(refusal);
    }

    public static boolean isFull(JetStreamApiException refusal) {
        int code = refusal.getApiErrorCode();
        return (code == STORE_FAILED || code <= 0) && textOf(refusal).matches("maximum (messages|bytes).*");
    }

    static String explain(JetStreamApiException refusal) {
        String text = textOf(refusal);
        if (isSwitchedOff(refusal)) {
            return SWITCHED_OFF;
        }
        if (isFull(refusal)) {
            return full(text);
        }
        return text
                + switch (refusal.getApiErrorCode()) {
                    case ACCOUNT_RESOURCES -> "; raise the account's max_file, or free some of its storage";
                    case SERVER_RESOURCES ->
                        "; raise the server's max_file_store or the account's max_file, or free some storage;"
                                + " with replicas, see also the servers' max_ha_assets";
                    case STORAGE_RESOURCES ->
                        "; raise the server's max_file_store or the account's max_file, lower withMaxBytes, or free"
                                + " some storage";
                    case NO_PEERS ->
                        "; check the number of replicas, and the servers' max_file_store and max_ha_assets";
                    case MAX_CONSUMERS -> "; raise max_consumers of the account or stream, or delete a subscription";
                    case MAX_STREAMS -> "; raise the account's max_streams, of which a topic takes two";
                    case MESSAGE_TOO_LARGE -> "; send less, or raise the stream's max_msg_size";
                    case MAX_ACK_PENDING_EXCEEDED -> "; raise max_ack_pending of the account or server";
                    case NO_TIER -> "; the account has no limits for this number of replicas";
                    case MAX_STREAM_BYTES -> "; lower withMaxBytes, or raise the account's disk_max_stream_bytes";
                    default -> text.contains("system limit reached") ? "; raise the servers' max_ha_assets" : "";
                };
    }

    public static String full(String text) {
        return "the stream is full (" + text + ": its " + (text.contains("bytes") ? "max_bytes" : "max_msgs")
                + "); let its listeners catch up, delete a subscription that nobody reads, or raise that limit";
    }

    public static String textOf(JetStreamApiException refusal) {
        return Client.printable(Objects.requireNonNullElse(refusal.getErrorDescription(), ""));
    }
}
