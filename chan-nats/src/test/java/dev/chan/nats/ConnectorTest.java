package dev.chan.nats;

import static org.junit.jupiter.api.Assertions.assertEquals;

import org.junit.jupiter.api.Test;

class ConnectorTest {
    @Test
    void everyServerIsShownWithoutItsCredentials() {
        assertEquals("nats://a:1,tls://b:2", Connector.shown("nats://me:secret@a:1, tls://token@b:2"));
    }

    @Test
    void noPartOfAPasswordWithACommaIsShown() {
        assertEquals("nats://a:1,nats://b:2", Connector.shown("nats://me:sec,ret@a:1,nats://me:sec,ret@b:2"));
    }

    @Test
    void controlCharactersAreNotShown() {
        assertEquals("nats://a?b", Connector.shown("nats://a\nb"));
    }
}
