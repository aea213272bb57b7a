package dev.chan.imageserver;

/** A request that gets no image. The message is the reason: one line, safe to log and to send. */
final class Refusal extends Exception {
    private static final long serialVersionUID = 1;

    private final boolean http;

    Refusal(String reason) {
        this(reason, false);
    }

    private Refusal(String reason, boolean http) {
        super(reason, null, /* enableSuppression= */ false, /* writableStackTrace= */ false);
        this.http = http;
    }

    /** A refusal that a browser can show. */
    static Refusal overHttp(String reason) {
        return new Refusal(reason, true);
    }

    Reply reply() {
        String line = "ERROR " + getMessage() + "\n";
        if (!http) {
            return Reply.text(line);
        }
        return Reply.text(String.join(
                "\r\n",
                "HTTP/1.1 400 Bad Request",
                "Content-Type: text/plain; charset=utf-8",
                "Content-Length: " + Reply.text(line).length(),
                "Connection: close",
                "",
                line));
    }
}
