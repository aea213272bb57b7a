package dev.chan.nats.internal.publish;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;

import java.time.Duration;
import org.junit.jupiter.api.Test;

class SubstituteIdsTest {
    @Test
    void aSubstituteStaysTheSameWithinTheWindow() {
        var ids = new SubstituteIds(Duration.ofDays(1));
        ids.add("x");
        String substitute = ids.serversId("x");
        assertNotEquals("x", substitute);
        assertEquals(substitute, ids.serversId("x"));
        assertEquals("y", ids.serversId("y"));
    }

    @Test
    void afterTheWindowTheSendersOwnIdServesAgain() {
        var ids = new SubstituteIds(Duration.ZERO);
        ids.add("x");
        assertEquals("x", ids.serversId("x"));
    }
}
