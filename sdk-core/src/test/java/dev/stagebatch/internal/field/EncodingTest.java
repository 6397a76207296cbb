package dev.stagebatch.internal.field;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.internal.json.JsonOut;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The encodings are stored, so they are held to plain comparisons, and to their bytes. */
class EncodingTest {
  private static final int PAIRS = 20_000;

  private final Random random = new Random(1);

  /** A value as JSON, and as something that Java can compare. */
  private record Spelt<V>(String json, V value) {}

  /** {@link BigDecimal} has no room for the exponents. */
  private record Huge(BigDecimal mantissa, BigInteger exponent) implements Comparable<Huge> {
    @Override
    public int compareTo(Huge other) {
      BigInteger gap =
          exponent
              .subtract(other.exponent)
              .min(BigInteger.valueOf(1000))
              .max(BigInteger.valueOf(-1000));
      return mantissa.scaleByPowerOfTen(gap.intValue()).compareTo(other.mantissa);
    }
  }

  @Test
  void numbersSortByExactValue() {
    List<BigInteger> exponents =
        Stream.of(
                "0",
                "0",
                "99",
                "1000",
                "2147483647",
                "999999999999999999",
                "9223372036854775807",
                "1" + "0".repeat(40))
            .map(BigInteger::new)
            .toList();
    assertSortsLike(
        FieldKind.NUMBER,
        Comparator.<Huge>naturalOrder(),
        () -> {
          String mantissa =
              pick("", "-")
                  + pick("0", "1", "10", "12", "100", "9")
                  + pick("", ".0", ".01", ".10", ".2", ".000");
          BigInteger exponent =
              exponents
                  .get(random.nextInt(exponents.size()))
                  .multiply(BigInteger.valueOf(random.nextBoolean() ? 1 : -1))
                  .add(BigInteger.valueOf(random.nextInt(5) - 2));
          String suffix =
              pick("e", "E")
                  + (exponent.signum() < 0 ? "-" : pick("", "+"))
                  + pick("", "0".repeat(20))
                  + exponent.abs();
          return new Spelt<>(
              mantissa + (exponent.signum() == 0 ? pick("", suffix) : suffix),
              new Huge(new BigDecimal(mantissa), exponent));
        });
  }

  @Test
  void anExponentOfMillionsOfDigitsIsNoTrouble() {
    String nines = "9".repeat(4_000_000);

    assertThat(FieldKind.NUMBER.encode("10e" + nines))
        .isEqualTo(FieldKind.NUMBER.encode("1e1" + "0".repeat(nines.length())));
  }

  @Test
  void textsSortByCodePoint() {
    assertSortsLike(
        FieldKind.TEXT,
        (String a, String b) -> Arrays.compare(a.codePoints().toArray(), b.codePoints().toArray()),
        () -> {
          String text =
              pick("", "x".repeat(300))
                  + Stream.generate(
                          () ->
                              pick(
                                  "\0", "\1", "a", "\u007f", "\u0080", "\u07ff", "\u0800", "\ud7ff",
                                  "\ud800", "\udbff", "\udc00", "\udfff", "\ue000", "\uffff"))
                      .limit(random.nextInt(4))
                      .collect(Collectors.joining());
          return new Spelt<>(JsonOut.quoted(text), text);
        });
  }

  @Test
  void timesSortAsInstants() {
    List<Instant> near =
        List.of(
            Instant.EPOCH,
            Instant.parse("2024-02-29T00:00:00Z"),
            Instant.parse("0000-01-01T00:00:00Z"),
            Instant.parse("+10000-01-01T00:00:00Z"),
            Instant.parse("-999999990-01-01T00:00:00Z"),
            Instant.parse("+999999990-01-01T00:00:00Z"));
    assertSortsLike(
        FieldKind.TIME,
        Comparator.<Instant>naturalOrder(),
        () -> {
          Instant time =
              near.get(random.nextInt(near.size()))
                  .plusSeconds(43_200L * (random.nextInt(5) - 2))
                  .plusNanos(Long.parseLong(pick("0", "0", "1", "-1", "500000000")));
          LocalDateTime local = LocalDateTime.ofInstant(time, ZoneOffset.UTC);
          String text =
              pick(
                  time.toString(),
                  local.toString(),
                  local
                      .toString()
                      .replace("T00:00", local.toLocalTime().toNanoOfDay() == 0 ? "" : "T00:00"),
                  time.atOffset(ZoneOffset.ofTotalSeconds(random.nextInt(-64_800, 64_801)))
                      .toString(),
                  time.atZone(ZoneId.of("Asia/Kathmandu")).toString());
          return new Spelt<>(JsonOut.quoted(text), time);
        });
    assertThat(FieldKind.TIME.encode("\"" + Instant.MAX + "\"")).isNotNull();
    assertThat(FieldKind.TIME.encode("\"" + Instant.MIN + "\"")).isNotNull();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "soon",
        "2023-02-29",
        "2024-01-01T25:00",
        "2024-01-01 10:00",
        "2024-01-01T10:00+19:00",
        "20240101",
        "２０２４-01-01"
      })
  void aTextThatIsNoTimeIsOfAnotherKind(String text) {
    assertThat(FieldKind.TIME.encode(JsonOut.quoted(text))).isNull();
  }

  @ParameterizedTest
  @CsvSource({
    "ß, SS, true",
    "ẞ, ss, true",
    "É, e\u0301, true",
    "é, e, false",
    "ΟΔΟΣ, οδος, true",
    "I, ı, false",
    "İ, i, false",
    "ﬁ, FI, true",
    "\u212a, k, true",
    "\u2c2f, \u2c5f, false"
  })
  void ignoringCaseIsFullFoldingAndThenNfc(String a, String b, boolean equal) {
    assertThat(SortableText.fold(a).equals(SortableText.fold(b))).isEqualTo(equal);
  }

  /** The hash is that of Python's casefold and normalize, on the characters of Unicode 13. */
  @Test
  void everyCharacterFoldsAlikeOnEveryJdk() {
    BytesOut all = new BytesOut();
    for (int c = 0; c <= Character.MAX_CODE_POINT; c++) {
      if (c < Character.MIN_SURROGATE || c > Character.MAX_SURROGATE) {
        // The marks would be reordered or joined around a character that a later Unicode assigns.
        all.raw(SortableText.fold("A\u0315" + Character.toString(c) + "\u0323").getBytes(UTF_8));
      }
    }

    assertThat(all.hash()).hasToString("8e0d931d91211ab7ef164c6a679d803a");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          TEXT     | "a\\u0000é"  | 6201c4aa
          CASELESS | "Aß"        | 627474
          NUMBER   | -0.0        | 02
          NUMBER   | 12.50       | 0382313235
          NUMBER   | -12.5       | 017dcecdcafe
          NUMBER   | 1e200       | 03fe013332303131
          NUMBER   | 1e-200      | 0301fecccec6c631
          TIME     | "1970-01-01T00:00:01.000000002Z" | 4101010101010101020101010103
          BOOLEAN  | false       | 01
          BOOLEAN  | true        | 02
          """)
  void theBytesNeverChange(FieldKind kind, String json, String hex) {
    assertThat(HexFormat.of().formatHex(kind.encode(json))).isEqualTo(hex);
  }

  private <V> void assertSortsLike(FieldKind kind, Comparator<V> plain, Supplier<Spelt<V>> values) {
    int equal = 0;
    for (int i = 0; i < PAIRS; i++) {
      Spelt<V> a = values.get();
      Spelt<V> b = values.get();
      byte[] encoded = kind.encode(a.json);
      int expected = Integer.signum(plain.compare(a.value, b.value));
      byte[] x = SortableBytes.terminated(encoded);
      byte[] y = SortableBytes.terminated(kind.encode(b.json));

      assertThat(
              IntStream.range(0, encoded.length)
                  .allMatch(at -> encoded[at] != 0 && encoded[at] != -1))
          .as(a.json)
          .isTrue();
      assertThat(Integer.signum(SortableBytes.ORDER.compare(x, y)))
          .as("%s and %s", a.json, b.json)
          .isEqualTo(expected);
      assertThat(
              Integer.signum(
                  SortableBytes.ORDER.compare(
                      SortableBytes.inverted(y), SortableBytes.inverted(x))))
          .isEqualTo(expected);
      equal += expected == 0 ? 1 : 0;
    }
    assertThat(equal).isBetween(100, PAIRS / 2);
  }

  private String pick(String... options) {
    return options[random.nextInt(options.length)];
  }
}
