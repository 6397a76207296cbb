package dev.stagebatch.database.postgres;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SynchronousStandbySettingTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          ''                  | backup    | true
          *                   | any       | true
          a, b                | B         | true
          a, b                | backup    | false
          1, 2                | 2         | true
          2 (a, b, c)         | a;backup  | false
          FIRST 2 (a,b,c)     | c;a       | true
          any 2(*)            | a         | false
          ANY 1 ("db-1, eu")  | db-1, eu  | true
          "a""b", "2 (c)"     | a"b       | true
          """)
  void theSettingSaysHowManyOfWhichStandbysAreEnough(
      String setting, String connected, boolean enough) {
    assertThat(SynchronousStandbySetting.parse(setting).areAmong(List.of(connected.split(";"))))
        .isEqualTo(enough);
  }
}
