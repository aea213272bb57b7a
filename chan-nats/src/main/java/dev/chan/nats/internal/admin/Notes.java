package dev.chan.nats.internal.admin;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.chan.nats.internal.client.Api;
import dev.chan.nats.internal.client.Format;
import dev.chan.nats.internal.client.ServerErrors.Denied;
import dev.chan.nats.internal.client.StoredMessage;
import io.nats.client.JetStreamApiException;
import java.io.IOException;
import java.util.Optional;

/**
 * The stream in which all topics keep small notes, one to a subject and for a week. It is created for the first note.
 * Losing a note loses no message.
 */
public final class Notes {
    private Notes() {}

    /** Returns the note's sequence number. */
    public static long write(Api api, String subject, String text)
            throws IOException, JetStreamApiException, Denied, InterruptedException {
        if (api.stream(Format.NOTES).isEmpty()) {
            AccountFit.addStream(api, Format.notesConfig(api.client().settings));
        }
        return api.publish(Format.NOTES, subject, null, text.getBytes(US_ASCII));
    }

    /** Empty if there is none. */
    public static String read(Api api, String subject)
            throws IOException, JetStreamApiException, Denied, InterruptedException {
        return api.lastMessage(Format.NOTES, subject)
                .map(note -> new String(note.body(), US_ASCII))
                .orElse("");
    }

    /** Returns false if there was none. */
    public static boolean delete(Api api, String subject)
            throws IOException, JetStreamApiException, Denied, InterruptedException {
        Optional<StoredMessage> note = api.lastMessage(Format.NOTES, subject);
        return note.isPresent() && api.deleteMessage(Format.NOTES, note.get().sequence());
    }
}
