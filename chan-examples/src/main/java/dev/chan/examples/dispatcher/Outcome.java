package dev.chan.examples.dispatcher;

/** What became of a webhook. Each one that was accepted gets exactly one outcome. */
record Outcome(Webhook webhook, Fate fate) {
    enum Fate {
        DELIVERED,
        /** Every attempt failed. */
        FAILED,
        /** The service stopped first. */
        STOPPED
    }

    @Override
    public String toString() {
        return fate + " " + webhook.id() + " " + webhook.customer();
    }
}
