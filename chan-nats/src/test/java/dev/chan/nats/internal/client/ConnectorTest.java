package dev.chan.nats.internal.client;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.chan.nats.internal.client.ServerUrls.Credentials;
import dev.chan.nats.internal.client.ServerUrls.Server;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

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

    @ParameterizedTest
    @ValueSource(
            strings = {"a,b", ",", "12,34", "a,b:c", "a@b", "a@b,c", "100%", "a b+c", "ä/#?", "a,http://b", "q\"\\"})
    void aPasswordMayHoldAnyCharacter(String password) {
        var credentials = new Credentials("me", password);
        assertEquals(
                List.of(new Server("nats://", credentials, "a:1"), new Server("tls://", credentials, "b")),
                ServerUrls.parse("nats://me:" + password + "@a:1, tls://" + credentials.encoded() + "@b\r\n"));
    }

    @Test
    void serversNeedNoScheme() {
        var me = new Credentials("me", "p");
        var plain = new Server("", null, "b:2");
        assertEquals(List.of(new Server("", null, "a"), plain), ServerUrls.parse("a, b:2"));
        assertEquals(List.of(new Server("nats://", me, "a:1"), plain), ServerUrls.parse("nats://me:p@a:1,b:2"));
        assertEquals(List.of(plain, new Server("", me, "a")), ServerUrls.parse("b:2,me:p@a"));
        assertEquals(List.of(new Server("", me, "a"), new Server("", me, "b")), ServerUrls.parse("me:p@a,me:p@b"));
    }

    @Test
    void versionsAreComparedByNumber() {
        assertEquals(
                List.of("2.8.40", "2.9.2", "2.9.15-beta"),
                Stream.of("2.8.40", "2.9.2", "2.9.15-beta", "2.9.16", "2.10.0", "3.0.0", "unknown")
                        .filter(version -> ServerVersion.isBefore(version, 2, 9, 16))
                        .toList());
    }
}
