package dev.chan.bench.jmh;

import dev.chan.imageserver.Checkerboard;
import java.awt.Color;
import java.awt.Graphics2D;
import java.awt.image.BufferedImage;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.concurrent.TimeUnit;
import javax.imageio.ImageIO;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;

/** The server's generator beside the usual way: paint a one-bit raster, and let ImageIO encode it. */
@State(Scope.Benchmark)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
public class PngBenchmark {
    private static final int SQUARE = 60;

    @Param("300")
    public int size;

    @Benchmark
    public byte[] chan() {
        return Checkerboard.png(size);
    }

    @Benchmark
    public byte[] imageIo() throws IOException {
        var image = new BufferedImage(size * SQUARE, size * SQUARE, BufferedImage.TYPE_BYTE_BINARY);
        Graphics2D graphics = image.createGraphics();
        graphics.setColor(Color.WHITE);
        for (int row = 0; row < size; row++) {
            for (int column = 1 - row % 2; column < size; column += 2) {
                graphics.fillRect(column * SQUARE, row * SQUARE, SQUARE, SQUARE);
            }
        }
        graphics.dispose();
        var png = new ByteArrayOutputStream();
        ImageIO.write(image, "png", png);
        return png.toByteArray();
    }
}
