package dev.chan.imageserver;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.abort;

import com.sun.management.ThreadMXBean;
import java.awt.image.BufferedImage;
import java.awt.image.DataBufferByte;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.zip.Adler32;
import javax.imageio.ImageIO;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CheckerboardTest {
    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4, 5, 8, 17, 35})
    void everyPixelIsRight(int size) throws IOException {
        Boards.assertEveryPixel(size, Checkerboard.png(size));
    }

    @Test
    void aLargeBoardHasImageIosPixelsInAtMostTwiceItsBytes() throws IOException {
        int side = 300 * 60;
        int stride = side / 8;
        var expected = new BufferedImage(side, side, BufferedImage.TYPE_BYTE_BINARY);
        byte[] raster = raster(expected);
        for (int y = 0; y < side; y++) {
            if (y % 60 != 0) {
                System.arraycopy(raster, (y - 1) * stride, raster, y * stride, stride);
                continue;
            }
            for (int x = 0; x < side; x++) {
                raster[y * stride + x / 8] |= (byte) (Boards.isBlack(x, y) ? 0 : 0x80 >> (x % 8));
            }
        }
        var theirs = new ByteArrayOutputStream();
        ImageIO.write(expected, "png", theirs);

        byte[] ours = Checkerboard.png(300);

        assertTrue(Arrays.equals(raster, raster(ImageIO.read(new ByteArrayInputStream(ours)))));
        assertTrue(ours.length <= 2 * theirs.size(), ours.length + " bytes against " + theirs.size());
    }

    private static byte[] raster(BufferedImage image) {
        return ((DataBufferByte) image.getRaster().getDataBuffer()).getData();
    }

    @Test
    void pngcheckFindsNoFault(@TempDir Path folder) throws Exception {
        int allUpTo = Boolean.getBoolean("chan.long") ? 300 : 40;
        List<String> command = new ArrayList<>(List.of("pngcheck", "-q"));
        for (int size : IntStream.concat(IntStream.rangeClosed(1, allUpTo), IntStream.of(301, 1000))
                .toArray()) {
            command.add(Files.write(folder.resolve(size + ".png"), Checkerboard.png(size))
                    .toString());
        }
        Process pngcheck;
        try {
            pngcheck = new ProcessBuilder(command).redirectErrorStream(true).start();
        } catch (IOException e) {
            assertNotEquals("true", System.getenv("CI"), "CI must have pngcheck installed");
            abort("pngcheck is not installed");
            return;
        }
        assertEquals("", new String(pngcheck.getInputStream().readAllBytes(), UTF_8));
        assertEquals(0, pngcheck.waitFor());
    }

    @Test
    void theRasterIsNeverHeld() throws IOException {
        var threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        Checkerboard.draw(1); // loading the classes allocates too
        long before = threads.getCurrentThreadAllocatedBytes();
        Checkerboard.draw(1000).writeTo(OutputStream.nullOutputStream());
        long allocated = threads.getCurrentThreadAllocatedBytes() - before;
        assertTrue(allocated < 256 * 1024, allocated + " bytes");
    }

    @Test
    void theLargestBoardFitsAnArray() {
        assertTrue(Checkerboard.draw(Checkerboard.MAX_SIZE).length() < Integer.MAX_VALUE - 8);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, -1, 50_001, Integer.MAX_VALUE})
    void anImpossibleSizeIsRefused(int size) {
        var refused = assertThrows(IllegalArgumentException.class, () -> Checkerboard.png(size));
        assertEquals("size must be from 1 to 50000, got " + size, refused.getMessage());
    }

    @Test
    void joinedChecksumsEqualThatOfTheWhole() {
        var random = new Random(1);
        var whole = new Adler32();
        Adler joined = Adler.EMPTY;
        for (int i = 0; i < 200; i++) {
            byte[] piece = new byte[random.nextInt(1 << random.nextInt(18))];
            random.nextBytes(piece);
            whole.update(piece);
            joined = joined.followedBy(Adler.of(piece));
            assertEquals((int) whole.getValue(), joined.value());
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 3, 32_768, 32_769, 32_770, 100_000})
    void aReplyRepeatsItsPatternToTheExactLength(int length) throws IOException {
        var reply = new Reply("<".getBytes(UTF_8), "abc".getBytes(UTF_8), length, ">".getBytes(UTF_8));
        var out = new ByteArrayOutputStream();
        reply.writeTo(out);
        assertArrayEquals(("<" + "abc".repeat(length).substring(0, length) + ">").getBytes(UTF_8), out.toByteArray());
        assertEquals(out.size(), reply.length());
    }
}
