package dev.chan.nats;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.lang.module.ModuleFinder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import java.util.spi.ToolProvider;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.module.SimpleModule;
import tools.jackson.databind.ser.std.ToStringSerializer;

/** The JSON codec, with values whose module exports their package and does not open it. */
class ClosedPackageTest {
    private static final String VALUES = """
            package shop;

            public class Values {
                public static class Whole {
                    private int id = 1;
                    public int getId() { return id; }
                    public void setId(int id) { this.id = id; }
                    public boolean equals(Object other) { return other instanceof Whole that && id == that.id; }
                }
                public static class Entity extends Whole { private String note; }
                public static class Tagged extends java.util.ArrayList<String> { private String note; }
                public static class Code {
                    private final String text;
                    public Code(String text) { this.text = text; }
                    public String toString() { return text; }
                }
                public record Holder(Entity entity) {}
                public record Line(Whole item, int count) {}

                public static Object line() { return new Line(new Whole(), 2); }
                public static Object code() { return new Code("x"); }
                public static Object holder() { return new Holder(entity()); }
                public static Entity entity() { var made = new Entity(); made.note = "x"; return made; }
                public static Object tagged() { var made = new Tagged(); made.note = "x"; return made; }
            }
            """;

    private static Class<?> values;

    @BeforeAll
    static void loadModule(@TempDir Path folder) throws Exception {
        Path module = Files.writeString(folder.resolve("module-info.java"), "module shop { exports shop; }");
        Path source = Files.writeString(folder.resolve("Values.java"), VALUES);
        Path classes = folder.resolve("classes");
        String[] arguments = {"-proc:none", "-d", classes.toString(), module.toString(), source.toString()};
        assertEquals(0, ToolProvider.findFirst("javac").orElseThrow().run(System.out, System.err, arguments));
        ModuleLayer boot = ModuleLayer.boot();
        values = boot.defineModulesWithOneLoader(
                        boot.configuration().resolve(ModuleFinder.of(classes), ModuleFinder.of(), Set.of("shop")),
                        ClosedPackageTest.class.getClassLoader())
                .findLoader("shop")
                .loadClass("shop.Values");
    }

    private static Object make(String name) throws Exception {
        return values.getMethod(name).invoke(null);
    }

    @ParameterizedTest
    @CsvSource({"entity, value.note", "holder, value.entity.note", "tagged, value.note"})
    void aFieldThatJsonMissesIsRefused(String name, String place) throws Exception {
        Object value = make(name);
        String why = assertThrows(
                        IllegalArgumentException.class, () -> Codec.json().encode(value))
                .getMessage();
        assertTrue(why.contains(place) && why.contains("opens shop to tools.jackson.databind"), why);
    }

    @Test
    void fieldsWithGettersTravel() throws Exception {
        byte[] body = Codec.json().encode(make("line"));
        assertEquals("{\"item\":{\"id\":1},\"count\":2}", new String(body, StandardCharsets.UTF_8));
    }

    @Test
    void aClassWithItsOwnSerializerNeedsNoGetters() throws Exception {
        Object code = make("code");
        Codec codec = Codec.json(mapper ->
                mapper.addModule(new SimpleModule().addSerializer(code.getClass(), ToStringSerializer.instance)));
        assertEquals("\"x\"", new String(codec.encode(code), StandardCharsets.UTF_8));
    }
}
