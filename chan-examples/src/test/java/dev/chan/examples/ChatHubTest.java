package dev.chan.examples;

import static dev.chan.examples.Outputs.simulatedOutputOf;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.ChanClosedException;
import dev.chan.RecvChan;
import dev.chan.task.Context;
import dev.chan.task.Go;
import dev.chan.test.Simulation;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class ChatHubTest {
    @Test
    void theExampleJoinsTalksDropsAndLeaves() throws Exception {
        assertEquals(
                List.of(
                        "* reader joined",
                        "* sleeper joined",
                        "* writer joined",
                        "* sleeper was dropped",
                        "writer: hello",
                        "* writer left"),
                simulatedOutputOf("chat"));
    }

    @Test
    void heartbeatsDropAClientThatDoesNotReadAndShutdownEndsTheRest() throws Exception {
        Simulation.explore(100, () -> {
            var hub = new ChatHub();
            Go.go(() -> hub.serve(Context.background().withTimeout(Duration.ofSeconds(70)), Duration.ofSeconds(30)));
            var slow = hub.join("slow", 3);
            var quick = hub.join("quick", 8);
            assertInstanceOf(
                    IllegalArgumentException.class,
                    assertThrows(ChanClosedException.class, hub.join("quick", 1)::recv)
                            .getCause());
            assertEquals(
                    List.of("* quick joined", ChatHub.HEARTBEAT, ChatHub.HEARTBEAT, "* slow was dropped"),
                    quick.stream().toList());
            assertInstanceOf(
                    IllegalStateException.class,
                    assertThrows(ChanClosedException.class, () -> slow.forEach(line -> {}))
                            .getCause());
            assertThrows(ChanClosedException.class, () -> hub.say("quick", "anyone?"));
        });
    }

    @Test
    void aJoinThatRacesShutdownIsRefusedOrEnded() throws Exception {
        Simulation.explore(100, () -> {
            var hub = new ChatHub();
            Context ctx = Context.background();
            Go.go(() -> hub.serve(ctx, Duration.ofSeconds(30)));
            Go.go(ctx::cancel);
            RecvChan<String> heard;
            try {
                heard = hub.join("late", 4);
            } catch (ChanClosedException refused) {
                assertTrue(ctx.isDone());
                return;
            }
            assertEquals(List.of("* late joined"), heard.stream().toList());
        });
    }
}
