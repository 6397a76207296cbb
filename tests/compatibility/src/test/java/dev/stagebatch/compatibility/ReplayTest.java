package dev.stagebatch.compatibility;

import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.compatibility.recorder.Exchange.Reply;
import java.io.IOException;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What the comparison of two replies lets pass, since the other tests are only as good. */
class ReplayTest {
  private static final String RECORDED =
      "{'version':1,'detail':'No.','resources':[{'id':'a','value':{'n':1.10,'detail':'x'}}]}";

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {"'version':1|'new':[2],'version':1", "'id':'a'|'id':'a','new':{}", "No.|Sorry."})
  void aNewMemberAndNewWordsPass(String before, String after) {
    assertThatCode(() -> compare(before, after)).doesNotThrowAnyException();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "'version':1|'version':2",
        "'version':1|'version':'1'",
        "'version'|'renamed'",
        "'detail':'No.'|'detail':null",
        "}]|},{}]",
        "1.10|1.1",
        "'x'|'y'",
        "'x'|'x','new':1",
        "'n':1.10,'detail':'x'|'detail':'x','n':1.10"
      })
  void anyOtherChangeFails(String before, String after) {
    assertThatThrownBy(() -> compare(before, after)).isInstanceOf(AssertionError.class);
  }

  private static void compare(String before, String after) throws IOException {
    Replay.assertHolds(reply(RECORDED.replace(before, after)), reply(RECORDED), "a reply");
  }

  private static Reply reply(String json) {
    return new Reply(200, Map.of(), json.replace('\'', '"'));
  }
}
