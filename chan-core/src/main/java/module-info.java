import org.jspecify.annotations.NullMarked;

/** Go's channels for Java, on virtual threads. Start at {@link dev.chan}. */
@NullMarked
module dev.chan {
    requires static transitive org.jspecify;
    requires org.jctools.core;

    // For the thread dump that confirms a deadlock. Without it, a run that has made plain virtual threads can only
    // warn.
    requires static jdk.management;

    exports dev.chan;
    exports dev.chan.interop;
    exports dev.chan.pubsub;
    exports dev.chan.sync;
    exports dev.chan.task;
    exports dev.chan.pipe;
    exports dev.chan.test;
}
