package dev.chan.internal.select;

import dev.chan.internal.channel.AbstractChannel;
import dev.chan.internal.park.Status;

/**
 * One sweep of a prioritized select. A later case may happen only if, while its channel is held still, the earlier ones
 * are as they were when they were tried.
 */
final class PrioritySweep implements AbstractChannel.Step<AbstractChannel<?>, Object> {
    private final Selection selection;

    // The case being tried, and the sum of the versions that those before it had when they were tried.
    private int index;
    private long before;
    private boolean outdated;

    PrioritySweep(Selection selection) {
        this.selection = selection;
    }

    int run(long timeout) {
        selection.keepVersions();
        boolean first = true;
        while (index < selection.size()) {
            AbstractChannel<?> channel = selection.channel(index);
            if (channel != null) {
                long version = selection.version(index);
                Object result = first
                        ? channel.attempt(selection.request(index), timeout)
                        : AbstractChannel.locked(channel, this, selection.request(index), timeout);
                if (selection.happened(result)) {
                    return index;
                }
                if (outdated) {
                    outdated = false;
                    first = true;
                    index = 0;
                    before = 0;
                    continue;
                }
                first = false;
                before += version;
            }
            index++;
        }
        return Selection.NONE;
    }

    /** Tries a later case, under its lock. */
    @Override
    public Object run(AbstractChannel<?> channel, Object request) {
        if (!channel.isReadyLocked(selection.isSend(index), null)) {
            return Status.NOT_READY;
        }
        outdated = selection.versions(index) != before;
        return outdated ? Status.NOT_READY : channel.attemptLocked(request);
    }
}
