package dev.chan.nats;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.annotation.JsonAlias;
import com.fasterxml.jackson.annotation.JsonIgnore;
import com.fasterxml.jackson.annotation.JsonIgnoreProperties;
import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import com.fasterxml.jackson.annotation.JsonValue;
import dev.chan.pubsub.TypeOf;
import java.lang.reflect.Type;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Duration;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.PropertyNamingStrategies;
import tools.jackson.databind.module.SimpleModule;

/** A value arrives equal or is refused, and a body of another type is not read. */
class JsonCodecTest {
    record Item(int id) {}

    record Box<T>(T value) {}

    record Times(ZonedDateTime zoned, OffsetDateTime offset, OffsetTime time, Map<ZonedDateTime, Integer> byTime) {}

    record Numbers(BigDecimal decimal, BigInteger whole, double wide, float narrow, long big, char letter) {}

    record Attributes(Map<String, Object> values) {}

    enum Status {
        PAID("Closed"),
        REFUNDED("Closed"),
        LEFT("RIGHT"),
        RIGHT("LEFT"),
        NEW("OLD"),
        OLD("Closed"),
        OPEN("In progress") {};

        private final String label;

        Status(String label) {
            this.label = label;
        }

        @Override
        public String toString() {
            return label;
        }
    }

    sealed interface Event {}

    sealed interface Money extends Event {
        record Created(int id) implements Money {}
    }

    record Created(int id) implements Event {}

    record Nothing() implements Event {}

    record Wrapped(Event inner, List<Event> more, Optional<Event> maybe) implements Event {}

    record Named(@JsonValue String name) implements Event {}

    enum Signal implements Event {
        ON,
        OFF {}
    }

    sealed interface Result<T> {}

    record Ok<T>(T value) implements Result<T> {}

    @JsonTypeInfo(use = JsonTypeInfo.Id.NAME, property = "kind")
    @JsonSubTypes(@JsonSubTypes.Type(value = Annotated.class, name = "one"))
    sealed interface Chosen {}

    record Annotated(int id) implements Chosen {}

    static class Animal {
        public String name = "Rex";
    }

    static final class Dog extends Animal {
        public int tricks = 3;
    }

    record Kennel(Animal guest) {}

    static final class Secretive {
        public int shown;
        private int hidden;

        Secretive hiding(int value) {
            hidden = value + hidden;
            return this;
        }
    }

    @SuppressWarnings("ArrayRecordComponent") // Its equals is no use, which is the point.
    record Blob(
            byte[] bytes, Set<Animal> animals, @JsonIgnore String cache) {}

    private static Object travel(Type sentAs, Object value, Type readAs) throws Exception {
        return Codec.json().forType(readAs).decode(Codec.json().forType(sentAs).encode(value), Object.class);
    }

    private static <T> T read(String json, Class<T> type) throws Exception {
        return Codec.json().decode(json.replace('\'', '"').getBytes(UTF_8), type);
    }

    private static Arguments own(Object value) {
        return Arguments.of(value.getClass(), value);
    }

    private static Times times(String zoned) {
        ZonedDateTime time = ZonedDateTime.parse(zoned);
        return new Times(time, time.toOffsetDateTime(), time.toOffsetDateTime().toOffsetTime(), Map.of(time, 1));
    }

    static List<Arguments> arriving() {
        List<Event> events =
                List.of(new Created(1), new Money.Created(1), new Nothing(), new Named("n"), Signal.ON, Signal.OFF);
        var huge = new BigDecimal("12345678901234567.89");
        return List.of(
                own(times("2026-03-01T00:30:00.000000001+09:00[Asia/Tokyo]")),
                own(times("2026-10-25T02:30+01:00[Europe/Berlin]")),
                own(times("2026-10-25T02:30+02:00[Europe/Berlin]")),
                own(times("2026-03-01T00:30Z[UTC]")),
                own(times("2026-03-01T00:30Z")),
                own(times("2026-03-01T00:30-03:30")),
                own(new Numbers(new BigDecimal("1.500"), BigInteger.TEN.pow(40), -0.0, 0.1f, Long.MIN_VALUE, '\ud83d')),
                own(new Numbers(huge, BigInteger.ZERO, Double.NaN, Float.MAX_VALUE, 1, '\0')),
                own(new Attributes(Map.of("a", huge, "b", 0.1, "c", List.of("x", 1, true), "d", Double.MIN_VALUE))),
                own(Double.POSITIVE_INFINITY),
                own(Duration.ofNanos(-1)),
                own(UUID.randomUUID()),
                Arguments.of(ZoneId.class, ZoneId.of("Asia/Tokyo")),
                Arguments.of(new TypeOf<List<Status>>() {}.type(), List.of(Status.values())),
                Arguments.of(
                        new TypeOf<Map<Status, String>>() {}.type(),
                        Stream.of(Status.values()).collect(Collectors.toMap(status -> status, Status::name))),
                Arguments.of(Event.class, new Wrapped(new Nothing(), events, Optional.of(Signal.OFF))),
                Arguments.of(Event.class, Signal.OFF),
                own(new Named("n")),
                Arguments.of(new TypeOf<Set<Event>>() {}.type(), Set.copyOf(events)),
                Arguments.of(new TypeOf<Box<Event>>() {}.type(), new Box<>(new Created(1))),
                Arguments.of(new TypeOf<Result<List<Item>>>() {}.type(), new Ok<>(List.of(new Item(1)))),
                Arguments.of(new TypeOf<Result<Event>>() {}.type(), new Ok<>(new Created(1))),
                Arguments.of(Event.class, new Nothing()),
                Arguments.of(Chosen.class, new Annotated(1)),
                Arguments.of(List.class, List.of("a", 1)));
    }

    @ParameterizedTest
    @MethodSource("arriving")
    void itArrivesEqual(Type type, Object value) throws Exception {
        assertEquals(value, travel(type, value, type));
    }

    @Test
    void classesWithoutEqualsAreComparedByContent() throws Exception {
        var blob = (Blob) travel(Blob.class, new Blob(new byte[] {1, 2}, Set.of(new Animal()), "left out"), Blob.class);
        assertArrayEquals(new byte[] {1, 2}, blob.bytes());
        assertEquals("Rex", blob.animals().iterator().next().name);
    }

    static List<Arguments> changing() {
        return List.of(
                Arguments.of(List.class, List.of(new Item(1)), "value[0] is a"),
                Arguments.of(Box.class, new Box<>(new Item(1)), "value.value is a"),
                Arguments.of(Object.class, new Item(1), "would arrive as a java.util.LinkedHashMap"),
                Arguments.of(Animal.class, new Dog(), "Dog, and would arrive as"),
                Arguments.of(Kennel.class, new Kennel(new Dog()), "value.guest is a"),
                Arguments.of(
                        Blob.class, new Blob(new byte[0], Set.of(new Dog()), ""), "value.animals[a key or element]"),
                Arguments.of(Secretive.class, new Secretive().hiding(1), "value.hidden would arrive changed"),
                Arguments.of(Attributes.class, new Attributes(Map.of("n", 1L)), "is a java.lang.Long"),
                Arguments.of(Attributes.class, new Attributes(Map.of("n", new BigDecimal("1.5"))), "BigDecimal"),
                Arguments.of(
                        Attributes.class,
                        new Attributes(Map.of("n", Set.of(1))),
                        "would arrive as a java.util.ArrayList"),
                Arguments.of(Map.class, Map.of(1, "one"), "is a java.lang.Integer"),
                Arguments.of(Comparable.class, 1, "cannot travel in JSON"));
    }

    @ParameterizedTest
    @MethodSource("changing")
    void itIsRefusedWithThePlaceAndWhatToDo(Type type, Object value, String expected) {
        String message = assertThrows(
                        IllegalArgumentException.class,
                        () -> Codec.json().forType(type).encode(value))
                .getMessage();
        assertTrue(message.contains(expected) && message.contains("declare each part"), message);
    }

    record Order(int id, String item, String note) {}

    @ParameterizedTest
    @ValueSource(
            strings = {
                "{'id':1}",
                "{'item':'a','id':1}",
                "{'id':1,'item':'a','note':'b','x':1,'y':2,'z':3}",
                "{'id':1,'item':'a','count':2}",
                "{'source':'web','id':1}",
                "{'@type':'Order','id':1}"
            })
    void aRecordMayGainOrLoseAField(String json) throws Exception {
        assertEquals(1, read(json, Order.class).id());
    }

    @ParameterizedTest
    @ValueSource(strings = {"{'reason':'x'}", "[]", "7", "'text'", "true"})
    void anotherTypeIsNotRead(String json) {
        assertThrows(RuntimeException.class, () -> read(json, Order.class));
    }

    @Test
    void norIsAnotherScalarMemberOrElement() {
        assertThrows(RuntimeException.class, () -> read("7", String.class));
        assertThrows(RuntimeException.class, () -> read("'7'", Integer.class));
        assertThrows(RuntimeException.class, () -> read("0", Status.class));
        assertThrows(RuntimeException.class, () -> read("{'id':1}", Nothing.class));
        assertThrows(RuntimeException.class, () -> read("[7]", String[].class));
        assertThrows(RuntimeException.class, () -> read("{'id':1,'@type':'Nothing'}", Created.class));
        assertThrows(RuntimeException.class, () -> read("[{'reason':'x'}]", Item[].class));
        assertThrows(RuntimeException.class, () -> read("{'@type':'java.lang.String'}", Event.class));
    }

    record Renamed(@JsonAlias("number") int id) {}

    @JsonInclude(JsonInclude.Include.NON_NULL)
    record Sparse(String a, String b) {}

    @Test
    void aliasesAndOmittedFieldsAreNoOtherType() throws Exception {
        assertEquals(
                List.of(new Renamed(0), new Renamed(2)), List.of(read("[{'number':0},{'number':2}]", Renamed[].class)));
        assertEquals(new Sparse(null, null), read("{}", Sparse.class));
        assertEquals(new Nothing(), read("{'@type':'Nothing','gained':1}", Event.class));
    }

    @Test
    void aLabelIsReadOnlyIfOneConstantHasIt() throws Exception {
        assertEquals(Status.OPEN, read("'In progress'", Status.class));
        assertEquals(Status.LEFT, read("'RIGHT'", Status.class));
        assertEquals(Status.NEW, read("'OLD'", Status.class));
        assertThrows(RuntimeException.class, () -> read("'Closed'", Status.class));
    }

    @Test
    void aCodecThatKnowsOnlyClassesRefusesAGenericType() {
        Codec own = new Codec() {
            @Override
            public byte[] encode(Object value) throws Exception {
                return Codec.json().encode(value);
            }

            @Override
            public <T> T decode(byte[] body, Class<T> type) throws Exception {
                return Codec.json().decode(body, type);
            }
        };
        assertSame(own, own.forType(Item.class));
        assertThrows(IllegalArgumentException.class, () -> own.forType(new TypeOf<List<Item>>() {}.type()));
        assertThrows(IllegalArgumentException.class, () -> own.encode(List.of(new Item(1))));
    }

    @JsonIgnoreProperties(ignoreUnknown = true)
    record Tolerant(int id) {}

    record Ping() {}

    @Test
    void addingAFieldMakesNoDeadLetterThoughNothingElseIsSent() throws Exception {
        assertEquals(new Sparse(null, null), read("{'added':1}", Sparse.class));
        assertEquals(new Tolerant(0), read("{'added':1}", Tolerant.class));
        assertEquals(new Ping(), read("{'added':1}", Ping.class));
        assertEquals(new Order(0, null, null), read("{}", Order.class));
        assertEquals("Rex", read("{'guest':{'added':1}}", Kennel.class).guest().name);
        assertEquals(List.of(new Item(0), new Item(2)), List.of(read("[{'added':1},{'id':2}]", Item[].class)));
    }

    /** JSON has its lines, and nothing puts them back. */
    static final class Entity {
        public long id;
        private final List<String> lines = new ArrayList<>();
        private final Object lock = new Object();

        public List<String> getLines() {
            synchronized (lock) {
                return lines;
            }
        }

        Entity with(String line) {
            lines.add(line);
            return this;
        }

        @Override
        public boolean equals(Object other) {
            return other instanceof Entity entity && entity.id == id;
        }

        @Override
        public int hashCode() {
            return Long.hashCode(id);
        }
    }

    static final class Page extends ArrayList<String> {
        private static final long serialVersionUID = 1;
        public int number = 2;
    }

    private static String refusal(Codec codec, Type type, Object value) {
        return assertThrows(
                        IllegalArgumentException.class,
                        () -> codec.forType(type).encode(value))
                .getMessage();
    }

    @Test
    void aLostFieldIsFoundWhateverEqualsSays() throws Exception {
        Entity entity = new Entity().with("tea");
        Map<Type, Object> losing = Map.of(
                Entity.class,
                entity,
                new TypeOf<Set<Entity>>() {}.type(),
                Set.of(entity),
                new TypeOf<Box<Optional<Entity>>>() {}.type(),
                new Box<>(Optional.of(entity)));
        losing.forEach((type, value) ->
                assertTrue(refusal(Codec.json(), type, value).contains(".lines would arrive changed")));
        assertTrue(refusal(Codec.json(), new TypeOf<List<String>>() {}.type(), new Page())
                .contains("Page"));
        assertEquals(new Entity(), travel(Entity.class, new Entity(), Entity.class));
    }

    /** What Lombok's Value makes, compiled without the names of parameters. */
    static final class Price {
        private final String currencyCode;
        private final long cents;

        Price(String currencyCode, long cents) {
            this.currencyCode = currencyCode;
            this.cents = cents;
        }

        public String getCurrencyCode() {
            return currencyCode;
        }

        public long getCents() {
            return cents;
        }
    }

    abstract static class PriceMixIn {
        PriceMixIn(@JsonProperty("currency_code") String currencyCode, @JsonProperty("cents") long cents) {}
    }

    @JsonIgnoreProperties("hidden")
    interface SecretiveMixIn {}

    @Test
    void theUsersModulesAndSettingsApplyAndValuesAreStillChecked() throws Exception {
        var price = new Price("EUR", 150);
        assertTrue(refusal(Codec.json(), Price.class, price).contains("javac -parameters"));

        Codec own = Codec.json(mapper -> mapper.propertyNamingStrategy(PropertyNamingStrategies.SNAKE_CASE)
                .addModule(new SimpleModule().setMixInAnnotation(Price.class, PriceMixIn.class))
                .addMixIn(Secretive.class, SecretiveMixIn.class));
        byte[] body = own.encode(price);
        assertEquals("{\"currency_code\":\"EUR\",\"cents\":150}", new String(body, UTF_8));
        assertEquals("EUR", own.decode(body, Price.class).getCurrencyCode());
        assertEquals("{\"shown\":0}", new String(own.encode(new Secretive().hiding(1)), UTF_8));
        assertEquals(new Created(1), own.decode(own.encode(new Created(1)), Event.class));
        assertTrue(refusal(own, Kennel.class, new Kennel(new Dog())).contains("value.guest"));
    }
}
