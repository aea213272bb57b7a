package dev.chan.imageserver;

import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.OutputStream;

/** Gives up the carrier now and then, which a goroutine whose client reads as fast as it writes would never do. */
final class PausingStream extends FilterOutputStream {
    // A few milliseconds of writing, and more than any board within the default --max-size.
    private static final int STRETCH_BYTES = 4 << 20;

    private long sincePause;

    PausingStream(OutputStream out) {
        super(out);
    }

    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
        out.write(bytes, offset, length);
        sincePause += length;
        if (sincePause >= STRETCH_BYTES) {
            sincePause = 0;
            try {
                Thread.sleep(1);
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                throw new InterruptedIOException("interrupted while writing a reply");
            }
        }
    }
}
