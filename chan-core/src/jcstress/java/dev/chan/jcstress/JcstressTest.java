package dev.chan.jcstress;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import org.junit.jupiter.api.Test;
import org.openjdk.jcstress.JCStress;
import org.openjdk.jcstress.Options;
import org.openjdk.jcstress.infra.Status;
import org.openjdk.jcstress.infra.collectors.DiskReadCollector;
import org.openjdk.jcstress.infra.collectors.InProcessCollector;
import org.openjdk.jcstress.infra.collectors.TestResult;

/** Runs jcstress on the JDK that the build chose. Pass other options in {@code -Djcstress.args}. */
class JcstressTest {
    private static final String ARGS = System.getProperty("jcstress.args", "-m quick -time 1000 -sc false");

    @Test
    void noForbiddenOutcomeOccurs() throws Exception {
        // jcstress hands this to the JVMs that it starts, and cannot cope with folders in it.
        System.setProperty("java.class.path", System.getProperty("surefire.real.class.path"));
        Options options = new Options(ARGS.split(" "));
        assertTrue(options.parse(), "jcstress refused its options: " + ARGS);
        new JCStress(options).run();

        // jcstress reports success for a test that it could not run, so look at each result.
        InProcessCollector results = new InProcessCollector();
        DiskReadCollector file = new DiskReadCollector(options.getResultFile(), results);
        try {
            file.dump();
        } finally {
            file.close();
        }
        assertFalse(results.getTestResults().isEmpty(), "nothing ran; jcstress needs two processors");
        for (TestResult result : results.getTestResults()) {
            assertEquals(Status.NORMAL, result.status(), result.getName() + ": " + result.getMessages());
            assertTrue(result.getTotalCount() > 0 && result.grading().isPassed, result.getName());
        }
    }
}
