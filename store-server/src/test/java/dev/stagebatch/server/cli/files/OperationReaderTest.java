package dev.stagebatch.server.cli.files;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.internal.batch.Op;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class OperationReaderTest {
  private static final String BOM = "\uFEFF";
  private static final String A = "{\"type\":\"t\",\"id\":\"ü😀\",\"value\":10.10}";
  private static final String B = "{\"op\":\"delete\",\"type\":\"t\",\"id\":\"b\"}";

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
  void everyUnicodeEncodingIsReadWithOrWithoutItsMarkAndGzip(String name) throws IOException {
    for (String mark : List.of("", BOM)) {
      byte[] file = (mark + A + "\r\n" + B + "\r\n").getBytes(Charset.forName(name));

      assertThat(read(file)).containsExactly("1: write t/ü😀 10.10", "2: delete t/b");
      assertThat(read(gzip(file))).isEqualTo(read(file));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"\n", "\r\n", "\r"})
  void blankLinesCountUnderEveryLineEnd(String end) {
    assertThat(read(end + A + end + " \t" + end + end + B))
        .containsExactly("2: write t/ü😀 10.10", "5: delete t/b");
  }

  @Test
  void aPrettyPrintedArrayGivesTheLineOnWhichEachOperationStarts() {
    assertThat(
            read(
                """
                [
                  {
                    "type": "t",
                    "id": 12345678901234567890,
                    "value": { "n": [1, 2] }
                  },
                  { "op": "delete", "type": "t", "id": 7 }
                ]
                """))
        .containsExactly("2: write t/12345678901234567890 {\"n\":[1,2]}", "7: delete t/7");
  }

  @Test
  void joinedFilesAreReadWhateverEachStartsAndEndsWith() {
    assertThat(read(BOM + A + BOM + B + "\n" + BOM + "[" + B + "]\n[]" + B + "\n\u001A"))
        .containsExactly("1: write t/ü😀 10.10", "1: delete t/b", "2: delete t/b", "3: delete t/b");
  }

  @Test
  void aMarkInsideAStringIsData() {
    String value = "[\"\\\\\",\"" + BOM + "\\\"" + BOM + "\"]";

    assertThat(read("{\"type\":\"t\",\"id\":\"a\",\"value\":" + value + "}"))
        .containsExactly("1: write t/a " + value);
  }

  @Test
  void aMarkNeverJoinsTwoNumbers() {
    assertThatThrownBy(() -> read("{\"type\":\"t\",\"id\":\"a\",\"value\":1" + BOM + "2}"))
        .hasMessageContaining("Malformed JSON");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "\n", BOM, "[]"})
  void aFileMayHoldNoOperations(String text) {
    assertThat(read(text)).isEmpty();
  }

  @Test
  void everyGzipMemberIsRead() throws IOException {
    byte[] file =
        join(gzip((A + "\n").getBytes(UTF_8)), gzip(new byte[0]), gzip(B.getBytes(UTF_8)));

    assertThat(read(file)).containsExactly("1: write t/ü😀 10.10", "2: delete t/b");
  }

  @Test
  void gzipThatIsCutInsideAnyMemberIsRefused() throws IOException {
    byte[] first = gzip((A + "\n").getBytes(UTF_8));
    byte[] file = join(first, gzip(B.getBytes(UTF_8)));
    for (int length = 2; length < file.length; length++) {
      byte[] cut = Arrays.copyOf(file, length);
      if (length != first.length) {
        assertThatThrownBy(() -> read(cut))
            .as("cut at %s", length)
            .isInstanceOf(BadFileException.class)
            .hasMessageStartingWith("it cannot be read to its end");
      }
    }
  }

  @Test
  void plainTextAppendedToGzipIsRefused() throws IOException {
    byte[] file = join(gzip(A.getBytes(UTF_8)), B.getBytes(UTF_8));

    assertThatThrownBy(() -> read(file)).isInstanceOf(BadFileException.class);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          {"type":"t","id":"a","vaule":1}             | line 5001, column | "vaule" is unknown
          {"type":"t","id":"a"}                       | line 5001, column | "value" is missing
          {"type":"t","id":1.5,"value":1}             | line 5001, column | a string or a whole number
          {"type":"t","id":"a","value":{"x":1,"x":2}} | line 5001, column | "x" is repeated
          {"type":"t","id":"a","value":"open          | line 5001, column | Malformed JSON
          {"type":"t","id":"a","value":{"x":1}        | line 5001 to line 5002 | Malformed JSON
          {"type":"t","id":"a","value":1},            | line 5001, column | Malformed JSON
          type,id,value                               | line 5001, column | Malformed JSON
          42                                          | line 5001: | as a JSON object
          [[]]                                        | line 5001, column | found an array
          """)
  void aBadLineIsNamedByItsNumber(String line, String place, String cause) {
    for (String end : List.of("\n", "\r\n", "\r")) {
      assertThatThrownBy(() -> read((A + end).repeat(5000) + line + end + B + end))
          .isInstanceOf(BadFileException.class)
          .hasMessageStartingWith(place)
          .hasMessageContaining(cause);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"\n", "\r\n", "\r"})
  void aLegacyEncodingIsNamedByTheLineOfItsFirstBadByte(String end) {
    for (String line : List.of("ü", "{\"type\":\"t\",\"id\":\"ü\",\"value\":1}")) {
      byte[] file = ((B + end).repeat(5000) + line + end + B).getBytes(ISO_8859_1);

      assertThatThrownBy(() -> read(file))
          .hasMessageStartingWith("line 5001, ")
          .hasMessageContaining("not valid UTF-8 at the byte 0xFC");
    }
  }

  @Test
  void aFileThatIsCutInsideALineIsNamedByThatLine() {
    for (Charset charset : List.of(UTF_8, UTF_16LE)) {
      byte[] file = (B + "\n" + A).getBytes(charset);
      for (int length = (B + "\n").getBytes(charset).length + 1; length < file.length; length++) {
        byte[] cut = Arrays.copyOf(file, length);

        assertThatThrownBy(() -> read(cut)).hasMessageMatching("line 2[,:] .*");
      }
    }
  }

  @Test
  void anArrayThatIsNeverClosedIsRefused() {
    for (String end : List.of("", ",", "\n")) {
      assertThatThrownBy(() -> read("[" + A + ",\n" + B + end))
          .isInstanceOf(BadFileException.class)
          .hasMessageContaining("Malformed JSON");
    }
  }

  private static List<String> read(String text) {
    return read(text.getBytes(UTF_8));
  }

  /** Reads as from a slow pipe: a few bytes at a time, and never any "available". */
  private static List<String> read(byte[] file) {
    OperationReader reader =
        readerOf(
            new FilterInputStream(new ByteArrayInputStream(file)) {
              @Override
              public int read(byte[] bytes, int offset, int length) throws IOException {
                return in.read(bytes, offset, Math.min(length, file.length < 1000 ? 1 : length));
              }

              @Override
              public int available() {
                return 0;
              }
            });
    List<String> found = new ArrayList<>();
    for (Op op = reader.next(); op != null; op = reader.next()) {
      found.add(reader.line() + ": " + op + op.json().map(json -> " " + json).orElse(""));
    }
    return found;
  }

  private static byte[] gzip(byte[] bytes) throws IOException {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(packed)) {
      out.write(bytes);
    }
    return packed.toByteArray();
  }

  private static byte[] join(byte[]... files) {
    ByteArrayOutputStream joined = new ByteArrayOutputStream();
    Stream.of(files).forEach(joined::writeBytes);
    return joined.toByteArray();
  }

  private static OperationReader readerOf(InputStream file) {
    try {
      DecodingReader text = DecodingReader.of(file, null);
      text.peek(1);
      return new OperationReader(text, Op::read);
    } catch (IOException e) {
      throw BadFileException.unreadable(e);
    }
  }
}
