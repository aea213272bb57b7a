package dev.chan;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.chan.internal.channel.AbstractChannel;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.regex.Pattern;
import java.util.spi.ToolProvider;
import org.junit.jupiter.api.Test;

class InliningTest {
    // HotSpot's FreqInlineSize.
    private static final int LARGEST_INLINED = 325;

    /** The method's own comment says why. Nothing else would fail if it were split. */
    @Test
    void theMethodThatHoldsAChannelsLockIsTooLargeToBeInlined() {
        var text = new StringWriter();
        var out = new PrintWriter(text);
        String classFile =
                AbstractChannel.class.getResource("AbstractChannel.class").toString();
        assertEquals(0, ToolProvider.findFirst("javap").orElseThrow().run(out, out, "-c", "-p", classFile));
        String code = text.toString().split(" tryLocked\\(C,", 2)[1].split("Exception table:", 2)[0];
        int lastOffset = Pattern.compile("(?m)^ +(\\d+): ")
                .matcher(code)
                .results()
                .mapToInt(instruction -> Integer.parseInt(instruction.group(1)))
                .max()
                .orElseThrow();
        assertTrue(lastOffset >= LARGEST_INLINED, "its last instruction is at " + lastOffset);
    }
}
