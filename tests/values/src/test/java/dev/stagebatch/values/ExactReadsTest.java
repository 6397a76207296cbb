package dev.stagebatch.values;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.annotation.JsonFormat;
import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import com.fasterxml.jackson.annotation.JsonValue;
import com.fasterxml.jackson.core.type.TypeReference;
import dev.stagebatch.JsonCodec;
import dev.stagebatch.ResourceType;
import dev.stagebatch.ValueMappingException;
import dev.stagebatch.testkit.MockStore;
import java.math.BigInteger;
import java.time.DayOfWeek;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.Month;
import java.time.OffsetDateTime;
import java.time.ZonedDateTime;
import java.util.Date;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Random;
import java.util.TimeZone;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A read never bends a number, a boolean, a constant or a time to make it fit. */
class ExactReadsTest {
  @JsonTypeInfo(use = JsonTypeInfo.Id.NAME)
  @JsonSubTypes(@JsonSubTypes.Type(value = Small.class, name = "small"))
  interface Buffered {}

  record Small(byte size, float weight) implements Buffered {}

  enum Spelt {
    OPEN,
    CLOSED;

    @JsonValue
    String text() {
      return name().substring(0, 1);
    }
  }

  static class Fields {
    public byte aByte;
    public Byte boxedByte;
    public byte[] bytes;
    public Map<Byte, String> byByte;
    public short aShort;
    public int[] ints;
    public long aLong;
    public BigInteger big;
    public AtomicInteger atomicInt;
    public AtomicLong atomicLong;
    public OptionalInt optionalInt;
    public OptionalLong optionalLong;
    public char aChar;
    public boolean flag;
    public boolean[] flags;
    public List<Boolean> boxedFlags;
    public AtomicBoolean atomicFlag;
    public float aFloat;
    public float[] floats;
    public Optional<Float> boxedFloat;
    public Map<Float, String> byFloat;
    public double aDouble;
    public double[] doubles;
    public OptionalDouble optionalDouble;
    public DayOfWeek constant;
    public Month month;
    public EnumSet<DayOfWeek> constants;
    public Map<DayOfWeek, String> byConstant;
    public LocalDate day;
    public LocalTime time;
    public LocalDateTime local;
    public Instant instant;
    public OffsetDateTime offset;
    public ZonedDateTime zoned;
    public Date date;
    public java.sql.Date sqlDate;
    public Buffered buffered;
    public Spelt spelt;

    @JsonFormat(pattern = "yyyy-MM-dd")
    public LocalDate byPattern;
  }

  record Birthday(java.sql.Date day) {}

  private static final ResourceType<Fields> FIELDS = ResourceType.of("t", Fields.class, any -> "a");

  @AutoClose private static final MockStore STORE = MockStore.start();

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          aByte          | 200
          aByte          | "200"
          aByte          | -129
          boxedByte      | 128
          bytes          | [1,255]
          byByte         | {"200":"a"}
          aShort         | 40000
          ints           | [1.5]
          aLong          | 9223372036854775808
          aLong          | "1.5"
          big            | 1.5
          atomicInt      | 3000000000
          atomicLong     | 1.5
          optionalInt    | 1.5
          optionalInt    | 3000000000
          optionalLong   | 1.5
          aChar          | 65
          flag           | 7
          flag           | -1
          flags          | [true,2]
          boxedFlags     | [7]
          atomicFlag     | 7
          aFloat         | 1e60
          aFloat         | "1e60"
          aFloat         | 1e-60
          aFloat         | 16777217
          aFloat         | 1234567.89
          floats         | [1,1e60]
          boxedFloat     | 1e60
          byFloat        | {"1e60":"a"}
          aDouble        | 1e400
          aDouble        | 1e-999999999999
          aDouble        | 9007199254740993
          aDouble        | 19.999999999999999999
          doubles        | [1e400]
          optionalDouble | 1e400
          constant       | 1
          constant       | "1"
          month          | 3
          spelt          | 1
          spelt          | "1"
          byPattern      | "2024-02-30"
          offset         | "2016-12-31T23:59:60+00:00"
          constants      | [1]
          byConstant     | {"1":"a"}
          instant        | "20240315"
          instant        | 20240315
          date           | "20240315"
          date           | 20240315
          date           | "20240315103000"
          sqlDate        | "20240315"
          day            | "2024-03-01T23:30:00"
          day            | "2024-03-01T23:30:00Z"
          day            | 20240301
          time           | "2024-03-01T23:30:00"
          local          | "2024-03-01T23:30:00Z"
          instant        | 1709335800000
          instant        | "1709335800000"
          instant        | 1709335800000.0
          instant        | 157766400000
          instant        | "2016-12-31T23:59:60Z"
          offset         | 1709335800000
          zoned          | 1709335800000
          date           | "2024-02-30T00:00:00.000+00:00"
          sqlDate        | "2024-02-30"
          buffered       | {"size":200,"@type":"small"}
          buffered       | {"weight":1e60,"@type":"small"}
          """)
  void whatDoesNotFitIsRefusedAndNamed(String field, String json) {
    store(field, json);

    assertThatThrownBy(() -> STORE.client().find(FIELDS, "a"))
        .isInstanceOf(ValueMappingException.class)
        .hasMessageContainingAll("t/a", "'" + field);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          aByte      | -128                        | -128
          aByte      | "127"                       | 127
          aLong      | "5"                         | 5
          atomicLong | 9007199254740993            | 9007199254740993
          flag       | 1                           | true
          flag       | 0                           | false
          flag       | "true"                      | true
          aFloat     | 19.90                       | 19.9
          aFloat     | 0.100000001                 | 0.1
          aFloat     | "Infinity"                  | Infinity
          aDouble    | 0.10000000000000001         | 0.1
          aDouble    | 19.9000000000000000000000   | 19.9
          aDouble    | -0.00000000000000000e5      | -0.0
          aDouble    | 9007199254740992            | 9.007199254740992E15
          month      | "MARCH"                     | MARCH
          instant    | "0"                         | 1970-01-01T00:00:00Z
          instant    | "1709335800"                | 2024-03-01T23:30:00Z
          day        | "2024-03-01T00:00:00"       | 2024-03-01
          spelt      | "C"                         | CLOSED
          byPattern  | "2024-02-29"                | 2024-02-29
          day        | "2024-03-01T00:00:00Z"      | 2024-03-01
          day        | [2024,3,1]                  | 2024-03-01
          instant    | 1709335800                  | 2024-03-01T23:30:00Z
          instant    | 32503680000.000000000       | 3000-01-01T00:00:00Z
          instant    | "2024-03-02T08:30:00+09:00" | 2024-03-01T23:30:00Z
          """)
  void whatFitsIsReadHoweverItIsSpelt(String field, String json, String value) throws Exception {
    store(field, json);

    Fields read = STORE.client().find(FIELDS, "a").orElseThrow();

    assertThat(Fields.class.getField(field).get(read)).hasToString(value);
  }

  @Test
  void everyDoubleAndFloatThatWasWrittenIsRead() {
    JsonCodec<List<Double>> doubles = JsonCodec.of(new TypeReference<>() {});
    JsonCodec<List<Float>> floats = JsonCodec.of(new TypeReference<>() {});
    Random random = new Random(1);

    for (int i = 0; i < 20_000; i++) {
      double power = Math.scalb(1.0, i % 2098 - 1074);
      List<Double> ds = List.of(Double.longBitsToDouble(random.nextLong()), power);
      List<Float> fs = List.of(Float.intBitsToFloat(random.nextInt()), (float) power);
      assertThat(doubles.decode(doubles.encode(ds))).isEqualTo(ds);
      assertThat(floats.decode(floats.encode(fs))).isEqualTo(fs);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"America/New_York", "Asia/Tokyo", "UTC"})
  void aSqlDateIsTheSameDayInEveryZone(String zone) {
    TimeZone original = TimeZone.getDefault();
    TimeZone.setDefault(TimeZone.getTimeZone(zone));
    try {
      JsonCodec<Birthday> codec = Codecs.of(Birthday.class);
      Birthday birthday = new Birthday(java.sql.Date.valueOf("2024-03-01"));

      assertThat(codec.encode(birthday)).isEqualTo("{\"day\":\"2024-03-01\"}");
      assertThat(codec.decode(codec.encode(birthday))).isEqualTo(birthday);
    } finally {
      TimeZone.setDefault(original);
    }
  }

  private static void store(String field, String json) {
    JsonCodec<String> verbatim =
        new JsonCodec<>() {
          @Override
          public String encode(String value) {
            return value;
          }

          @Override
          public String decode(String stored) {
            return stored;
          }
        };
    STORE
        .client()
        .write(ResourceType.of("t", verbatim, v -> "a"), "{\"" + field + "\":" + json + "}");
  }
}
