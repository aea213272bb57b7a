package dev.chan.testing;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.junit.jupiter.api.TestTemplate;
import org.junit.jupiter.api.extension.ExtendWith;

/**
 * Runs a test on a virtual and on a platform thread, under a time limit. A test that takes a {@link Kind} or a
 * {@code Chan} runs so for each kind of channel. A {@link Crew} parameter starts more threads of the same sort.
 */
@Target(ElementType.METHOD)
@Retention(RetentionPolicy.RUNTIME)
@TestTemplate
@ExtendWith(SweepExtension.class)
public @interface Sweep {
    Over value() default Over.ALL;

    /** The kinds of channel that a promise applies to. */
    enum Over {
        ALL,
        /** Those with a buffer. */
        STORING,
        /** Those on which a sender may have to wait. */
        BLOCKING,
        /** Those that drop nothing. */
        LOSSLESS,
        /** Those that drop a value when full. */
        LOSSY;

        boolean includes(Kind kind) {
            return switch (this) {
                case ALL -> true;
                case STORING -> kind.cap() > 0;
                case BLOCKING -> kind.blocksSenders();
                case LOSSLESS -> !kind.drops();
                case LOSSY -> kind.drops();
            };
        }
    }
}
