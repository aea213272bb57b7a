package dev.chan.imageserver;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.awt.image.BufferedImage;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.Arrays;
import javax.imageio.ImageIO;

/** What a board must look like, said without the help of the code that draws it. */
final class Boards {
    private Boards() {}

    static boolean isBlack(int x, int y) {
        return (x / 60 + y / 60) % 2 == 0;
    }

    static void assertEveryPixel(int size, byte[] png) throws IOException {
        int side = size * 60;
        BufferedImage image = ImageIO.read(new ByteArrayInputStream(png));
        assertEquals(side, image.getWidth());
        assertEquals(side, image.getHeight());
        int[] expected = new int[side];
        for (int y = 0; y < side; y++) {
            int line = y;
            Arrays.setAll(expected, x -> isBlack(x, line) ? 0xff000000 : 0xffffffff);
            assertArrayEquals(expected, image.getRGB(0, y, side, 1, null, 0, side), () -> "line " + line);
        }
    }
}
