package dev.stagebatch.server;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.internal.field.FieldKind;
import dev.stagebatch.internal.json.JsonOut;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

/** Holds the store to the examples under "Times" in docs/limits.md. Indexes depend on them. */
class TimeGrammarTest {
  private static final Pattern CODE = Pattern.compile("`([^`]+)`");

  @Test
  void eachExampleIsTheInstantThatTheManualGivesOrIsMissing() throws IOException {
    List<String> rows =
        Files.readAllLines(Path.of("../docs/limits.md")).stream()
            .dropWhile(line -> !line.equals("### Times"))
            .takeWhile(line -> !line.startsWith("## "))
            .filter(line -> line.startsWith("| `"))
            .toList();

    assertThat(rows).hasSizeGreaterThan(10);
    for (String row : rows) {
      String[] cells = row.split("\\|", -1);
      byte[] expected = null;
      if (!cells[2].startsWith(" missing")) {
        expected = encode(Instant.parse(codeIn(cells[2]).get(0)).toString());
        assertThat(expected).isNotNull();
      }
      for (String text : codeIn(cells[1])) {
        assertThat(encode(text)).as(text).isEqualTo(expected);
      }
    }
  }

  private static List<String> codeIn(String cell) {
    return CODE.matcher(cell).results().map(code -> code.group(1)).toList();
  }

  private static byte[] encode(String text) {
    return FieldKind.TIME.encode(JsonOut.quoted(text));
  }
}
