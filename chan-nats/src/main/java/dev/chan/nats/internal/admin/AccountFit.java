package dev.chan.nats.internal.admin;

import dev.chan.nats.internal.client.Api;
import dev.chan.nats.internal.client.ApiErrors;
import dev.chan.nats.internal.client.Client;
import dev.chan.nats.internal.client.Consumer;
import dev.chan.nats.internal.client.ServerErrors.Denied;
import io.nats.client.JetStreamApiException;
import io.nats.client.api.AccountLimits;
import io.nats.client.api.AccountStatistics;
import io.nats.client.api.AccountTier;
import io.nats.client.api.ConsumerConfiguration;
import io.nats.client.api.ConsumerInfo;
import io.nats.client.api.StreamConfiguration;
import io.nats.client.api.StreamInfo;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Creates streams and consumers within the limits of the account and the server, and logs what had to give. A server
 * does not tell its own limits, so this goes by its refusals.
 */
public final class AccountFit {
    private static final long MOST_BYTES = 1L << 30;
    private static final long LEAST_BYTES = 1L << 16;

    /** The server reserves a stream's max_bytes, so one stream takes only this fraction of the account. */
    private static final int SHARE = 16;

    private static final Pattern LIMIT = Pattern.compile("limit of ([1-9]\\d{0,8})");

    private AccountFit() {}

    public static StreamInfo addStream(Api api, StreamConfiguration wanted)
            throws IOException, JetStreamApiException, Denied, InterruptedException {
        StreamConfiguration config = wanted;
        while (true) {
            try {
                StreamInfo made = api.addStream(config);
                logChanges(wanted, made.getConfiguration());
                return made;
            } catch (JetStreamApiException refusal) {
                config = fitted(api, config, wanted, refusal);
            }
        }
    }

    /** Each step gives way, and none can be taken for ever. */
    private static StreamConfiguration fitted(
            Api api, StreamConfiguration config, StreamConfiguration wanted, JetStreamApiException refusal)
            throws IOException, JetStreamApiException, Denied, InterruptedException {
        var next = StreamConfiguration.builder(config);
        int code = refusal.getApiErrorCode();
        Duration window = config.getDuplicateWindow();
        if (code == ApiErrors.INVALID_STREAM_CONFIG
                && ApiErrors.textOf(refusal).contains("window")
                && window != null
                && window.isPositive()) {
            return next.duplicateWindow(Duration.ZERO).build(); // The server then takes the longest that it allows.
        }
        if (code == ApiErrors.MAX_BYTES_REQUIRED && config.getMaxBytes() <= 0) {
            return next.maxBytes(share(api.account(), config.getReplicas())).build();
        }
        if (ApiErrors.isOutOfStorage(refusal) && wanted.getMaxBytes() <= 0 && config.getMaxBytes() > LEAST_BYTES) {
            return next.maxBytes(config.getMaxBytes() / 4).build();
        }
        if (code == ApiErrors.STREAM_EXISTS) {
            throw new IOException("another program is creating " + config.getName(), refusal);
        }
        throw refusal;
    }

    private static long share(AccountStatistics account, int replicas) {
        Map<String, AccountTier> tiers = account.getTiers();
        AccountTier tier = tiers == null ? null : tiers.get("R" + replicas);
        AccountLimits limits = tier == null ? account.getLimits() : tier.getLimits();
        long bytes = MOST_BYTES;
        if (limits.getMaxStorage() > 0) {
            bytes = Math.min(bytes, Math.max(1, limits.getMaxStorage() / SHARE / replicas));
        }
        return limits.getStorageMaxStreamBytes() > 0 ? Math.min(bytes, limits.getStorageMaxStreamBytes()) : bytes;
    }

    private static void logChanges(StreamConfiguration wanted, StreamConfiguration made) {
        if (made.getMaxBytes() != wanted.getMaxBytes()) {
            logFit("stream " + made.getName(), "max_bytes " + made.getMaxBytes() + ", for max_bytes_required");
        }
        if (!Objects.equals(made.getDuplicateWindow(), wanted.getDuplicateWindow())) {
            logFit("stream " + made.getName(), "duplicate_window " + made.getDuplicateWindow());
        }
    }

    static ConsumerInfo addConsumer(Api api, Consumer consumer, ConsumerConfiguration wanted)
            throws IOException, JetStreamApiException, Denied, InterruptedException {
        long pending = wanted.getMaxAckPending();
        while (true) {
            try {
                ConsumerInfo made = api.putConsumer(
                        consumer.topic().stream(),
                        ConsumerConfiguration.builder(wanted)
                                .maxAckPending(pending)
                                .build());
                if (pending != wanted.getMaxAckPending()) {
                    logFit(consumer.toString(), "max_ack_pending " + pending);
                }
                return made;
            } catch (JetStreamApiException refusal) {
                if (refusal.getApiErrorCode() != ApiErrors.MAX_ACK_PENDING_EXCEEDED || pending == 1) {
                    throw refusal;
                }
                Matcher named = LIMIT.matcher(ApiErrors.textOf(refusal));
                long limit = named.find() ? Long.parseLong(named.group(1)) : pending;
                pending = limit < pending ? limit : pending / 2;
            }
        }
    }

    private static void logFit(String what, String setting) {
        Client.LOG.log(Level.INFO, "to fit the limits of the server or account, " + what + " has " + setting);
    }
}
