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

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "{'time':'<new time>'}|{'time':'2031-05-06T07:08:09.123Z'}",
        "{'time':'<new time>'}|{'time':'2031-05-06T07:08:09Z'}",
        "{'identity':'<new identity>'}|{'identity':'0123456789abcdef0123456789abcdef'}"
      })
  void aPlaceholderStandsForAnyValueOfItsForm(String recorded, String today) {
    assertThatCode(() -> Replay.assertHolds(reply(today), reply(recorded), "a reply"))
        .doesNotThrowAnyException();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "{'time':'<new time>'}|{}",
        "{'time':'<new time>'}|{'time':1935817689123}",
        "{'time':'<new time>'}|{'time':'2031-05-06 07:08:09'}",
        "{'time':'2031-05-06T07:08:09.123Z'}|{'time':'2031-05-06T07:08:09.124Z'}",
        "{'identity':'<new identity>'}|{'identity':''}",
        "{'before':{'a':1,'b':2}}|{'before':{'b':2,'a':1}}",
        "{'after':{'detail':'x'}}|{'after':{'detail':'y'}}"
      })
  void aChangeToTheHistoryOrAnIdentityFails(String recorded, String today) {
    assertThatThrownBy(() -> Replay.assertHolds(reply(today), reply(recorded), "a reply"))
        .isInstanceOf(AssertionError.class);
  }

  private static void compare(String before, String after) throws IOException {
    Replay.assertHolds(reply(RECORDED.replace(before, after)), reply(RECORDED), "a reply");
  }

  private static Reply reply(String json) {
    return new Reply(200, Map.of(), json.replace('\'', '"'));
  }
}
