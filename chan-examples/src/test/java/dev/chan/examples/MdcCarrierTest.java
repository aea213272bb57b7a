package dev.chan.examples;

import static dev.chan.examples.Outputs.outputOf;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.chan.pipe.Pipeline;
import dev.chan.task.Context;
import dev.chan.task.Go;
import dev.chan.task.Registration;
import dev.chan.task.WaitGroup;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;

@Timeout(120)
class MdcCarrierTest {
    @Test
    void theRequestReachesAGoroutinesLogOnlyWithTheDecorator() throws Exception {
        assertEquals(
                List.of(
                        "[request-1] received", "[no request] working in a goroutine",
                        "[request-2] received", "[request-2] working in a goroutine"),
                outputOf("mdc"));
    }

    @Test
    void aGoroutineGetsItsOwnCopyAndPassesItOnToStages() throws Exception {
        Registration carrying = Go.decorate(MdcCarrier::carry);
        try (carrying) {
            Go.run(() -> {
                MDC.put("request", "outer");
                String inStage = WaitGroup.call(
                        Context.background(),
                        group -> group.fork(() -> {
                                    MDC.put("request", MDC.get("request") + "/inner");
                                    try (var pipe = new Pipeline()) {
                                        return pipe.<String>produce(out -> out.send(MDC.get("request")))
                                                .recv();
                                    }
                                })
                                .join());
                assertEquals("outer/inner", inStage);
                assertEquals("outer", MDC.get("request"));
            });
        }
    }

    @Test
    void aRequestIdCannotForgeALogLine() throws Exception {
        assertEquals(List.of("[a?b] c?d"), outputOf(() -> {
            MDC.put("request", "a\nb");
            LoggerFactory.getLogger(MdcCarrierTest.class).info("c\rd");
        }));
    }
}
