package dev.chan.nats.internal.admin;

import dev.chan.nats.internal.client.ApiErrors;
import dev.chan.nats.internal.client.ServerErrors.Denied;
import dev.chan.nats.internal.client.ServerVersion;
import io.nats.client.Connection;
import io.nats.client.api.StreamInfo;
import io.nats.client.impl.Headers;

/**
 * What is left of a stream's max_bytes, on a server that {@linkplain ServerVersion#evictsWhenFull cannot be left to
 * refuse} a message that does not fit. Not thread-safe.
 */
public final class ByteBudget {
    /** In place of the server's refusal. */
    public static final class Full extends Denied {
        private static final long serialVersionUID = 1;

        private Full() {
            super(ApiErrors.full("maximum bytes exceeded"));
        }
    }

    /** What the server stores with a message besides its subject: three lengths, a sequence, a time and a checksum. */
    private static final int RECORD_BYTES = 34;

    /** This fraction of the limit stays free for what other programs have on its way. */
    private static final int SPARE = 16;

    private long left;

    public ByteBudget(Connection connection, StreamInfo stream) {
        long most = stream.getConfiguration().getMaxBytes();
        left = most > 0 && ServerVersion.evictsWhenFull(connection)
                ? most - most / SPARE - stream.getStreamState().getByteCount()
                : Long.MAX_VALUE;
    }

    public void take(String subject, Headers headers, byte[] body) throws Full {
        long bytes = (long) RECORD_BYTES + subject.length() + headers.serializedLength() + body.length;
        if (bytes > left) {
            throw new Full();
        }
        left -= bytes;
    }
}
