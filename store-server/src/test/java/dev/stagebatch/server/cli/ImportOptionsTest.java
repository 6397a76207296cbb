package dev.stagebatch.server.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.json.JsonIn;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The options that convert names, times, numbers and nulls, and the hints that suggest them. */
class ImportOptionsTest extends OnAServer {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          2024-03-15 10:30:00+00            | --time at                     | 2024-03-15T10:30:00Z
          2024-03-15 10:30:00.123456+05:30  | --time at --zone Asia/Tokyo   | 2024-03-15T05:00:00.123456Z
          2024-03-15 10:30:00.000           | --time at --zone Europe/Paris | 2024-03-15T09:30:00Z
          2024-07-15T10:30                  | --time at --zone Europe/Paris | 2024-07-15T08:30:00Z
          2024-03-15 10:30:00 -0800         | --time at                     | 2024-03-15T18:30:00Z
          2024-03-15 10:30:00 UTC           | --time at                     | 2024-03-15T10:30:00Z
          20240315T103000Z                  | --time at                     | 2024-03-15T10:30:00Z
          Fri, 15 Mar 2024 10:30:00 GMT     | --time at                     | 2024-03-15T10:30:00Z
          3/15/2024 12:05 AM                | --time at --zone UTC          | 2024-03-15T00:05:00Z
          3/15/2024 1:05:09 pm              | --time at --zone UTC          | 2024-03-15T13:05:09Z
          2024-03-15                        | --time at --zone +01:00       | 2024-03-14T23:00:00Z
          03/04/2024 10:30                  | --time at=d/M/yyyy --zone UTC | 2024-04-03T10:30:00Z
          03.04.2024_10h30+02               | --time t:at=dd.MM.yyyy_HH'h'mmX | 2024-04-03T08:30:00Z
          20240315                          | --date at                     | 2024-03-15
          3/15/2024                         | --date at                     | 2024-03-15
          15/03/2024                        | --date at                     | 2024-03-15
          15.03.2024                        | --date at                     | 2024-03-15
          03/03/2024                        | --date at                     | 2024-03-03
          2024/3/5                          | --date at                     | 2024-03-05
          15-MAR-2024                       | --date at                     | 2024-03-15
          March 15, 2024                    | --date at                     | 2024-03-15
          2024-03-15 00:00:00               | --date at                     | 2024-03-15
          15-Mar-24                         | --date at=d-MMM-yy            | 2024-03-15
          1/1/0001                          | --date at=d/M/y               | 0001-01-01
          3/4/24                            | --date at=M/d/yy              | 2024-03-04
          """)
  void aTimeIsStoredInIso8601FromCsvTsvAndJson(String cell, String options, String stored)
      throws IOException {
    for (String content :
        List.of("id,at~1,\"%s\"", "id\tat~1\t%s", "{\"id\":\"1\",\"at\":\"%s\"}")) {
      assertThat(importing(content.replace("%s", cell), "--key id " + options).err()).isEmpty();
      assertThat(values()).containsExactly("{\"id\":\"1\",\"at\":\"" + stored + "\"}");
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          id,Customer ID,UNIT_PRICE,URLPath,isPaid,line_2~1,a,5,u,p,l | --key ID --camel-case --number unitPrice | {"id":"1","customerId":"a","unitPrice":5,"urlPath":"u","isPaid":"p","line2":"l"}
          {"row_id":1,"a_b":[{"c_d":"5","2024-03":1.50}]} | --key row_id --camel-case --number a_b.cD | {"rowId":1,"aB":[{"cD":5,"2024-03":1.50}]}
          id,boss,pay~1,NULL,100~2,1,NULL | --key id --number pay --ref boss=t --null NULL | {"id":"1","boss":null,"pay":100} {"id":"2","boss":"1","pay":null}
          {"id":1,"a":["NA",{"b":"-"}]}   | --key id --null NA --null -  | {"id":1,"a":[null,{"b":null}]}
          a,b~x,y~x,y                     | --row-numbers                | {"a":"x","b":"y"} {"a":"x","b":"y"}
          name\tcity, state~Ada\tAustin, TX | --row-numbers | {"name":"Ada","city, state":"Austin, TX"}
          id,w,tags~1,1.250,"3,5"         | --key id --number w          | {"id":"1","w":1.250,"tags":"3,5"}
          id,n~1,"15,224"~2,"1,234.50"    | --key id --number n --decimal-point | {"id":"1","n":15224} {"id":"2","n":1234.50}
          id;n;p~1;15.224;19,90           | --key id --number n --decimal-comma | {"id":"1","n":15224,"p":"19,90"}
          id;n;p~1;15.224;19,90~2;1.5;    | --key id --number n          | {"id":"1","n":15.224,"p":"19,90"} {"id":"2","n":1.5,"p":null}
          id,n~1,$19.90~2,-$5.00~3,($1)   | --key id --number n          | {"id":"1","n":19.90} {"id":"2","n":-5.00} {"id":"3","n":-1}
          id;n~1;1.019,90 €               | --key id --number n --decimal-comma | {"id":"1","n":1019.90}
          {"id":1,"at":20240315}          | --key id --date at           | {"id":1,"at":"2024-03-15"}
          {"n":2,"data":[{"id":"a","data":[{}]},{"id":"b"}],"more":[{}]} | --key id --records data | {"id":"a","data":[{}]} {"id":"b"}
          {"r":{"d":[{"id":"a"}]}}~{"r":{"d":[]}}~{"r":{"d":[{"id":"b"}]}} | --key id --records r.d | {"id":"a"} {"id":"b"}
          {"_id":{"$oid":"65f0"},"at":{"$date":"2024-03-15T10:30:00.000Z"},"total":{"$numberDecimal":"19.90"}} | --from mongodb | {"id":"65f0","at":"2024-03-15T10:30:00Z","total":19.90}
          {"_id":{"$numberLong":"7"},"a":[{"$date":{"$numberLong":"-1000"}},{"$binary":{"base64":"AAAAAAAAAAEAAAAAAAAAAg==","subType":"04"}}]} | --from mongodb --key _id | {"id":7,"a":["1969-12-31T23:59:59Z","00000000-0000-0001-0000-000000000002"]}
          """)
  void theOptionsGiveTheseValues(String content, String options, String stored) throws IOException {
    assertThat(importing(content, options).err()).isEmpty();

    assertThat(String.join(" ", values())).isEqualTo(stored);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          id,at~1,03/04/2024           | --key id --date at   | For 2024-04-03, give --date at=d/M/yyyy
          id,at~1,03.04.2024           | --key id --date t:at | For 2024-03-04, give --date t:at=M.d.yyyy
          id,at~1,3/4/24               | --key id --date at   | --date at=d/M/yy or --date at=M/d/yy
          id,at~1,15/03/2024~2,03/16/2024 | --key id --date at | in another order
          id,at~1,15/03/24 | --key id --date at=dd/MM/y | is no date
          id,at~1,15/3/24 10:00 | --key id --time at=d/M/y --zone UTC | yy a year of two digits
          id,at~1,15-Mar-24 | --key id --date at | as in --date at=d-MMM-yy
          id,at~1,0000-00-00 | --key id --date at | --null 0000-00-00
          a;b, net~x;1,5 | --row-numbers | both commas and semicolons
          1,Ada~2,Bob | --row-numbers | looks like a record
          a,b~x,1~~y,2,note | --row-numbers | too many cells
          {"m":{"l":[{},{}]},"data":[{"id":1}]} | --key id | add --records m.l or --records data
          id,at~1,2024-02-30           | --key id --date at   | is no date that exists
          id,at~1,1710498600           | --key id --time at   | is no date that exists
          id,at~1,2024-03-15 10:30     | --key id --date at   | Use --time
          id,at~1,2024-03-15 10:30     | --key id --time at   | --zone UTC
          id,at~1,2024-03-15 10:30 CET | --key id --time at --zone UTC | is no date
          id,at~1,2024-10-27 02:30     | --key id --time at --zone Europe/Paris | occurs twice in Europe/Paris
          id,at~1,2024-03-31 02:30     | --key id --time at --zone Europe/Paris | does not exist in Europe/Paris
          id,at~1,03/04/2024           | --key id --date at=DD/MM/YYYY | yyyy is the year
          id,at~1,20240315_0130        | --key id --time at=yyyyMMdd_hhmm --zone UTC | H the hour
          id,at~1,1                    | --key id --date at={         | is not valid
          id,at~1,1                    | --key id --time at --zone Paris | such as Europe/Paris
          id,n~1,NULL                  | --key id --number n  | add --null NULL
          id,boss~1,NULL               | --key id --ref boss=t | add: --null NULL
          a,b~x,y~x,y                  | --key a              | --row-numbers
          a,b~x,y                      | --key a --row-numbers | Give the key as TYPE:FIELD
          title~a,b~x,y                | --row-numbers        | line 1 or line 2 may be the header
          id,n~1,"15,224"              | --key id --number n  | add --decimal-point
          id;n;p~1;15.224;1~2;3;19,90  | --key id --number n  | line 2, column 2 ("n"): "15.224" may be 15.224 or 15224
          id,n~1,$5~2,£5               | --key id --number n  | has the sign £, but the numbers before it have the sign $
          id,n~1,$5~2,5                | --key id --number n  | has no currency sign
          id,a_b,aB~1,2,3              | --key id --camel-case | has that name too, in camel case
          {"id":1,"a_b":2,"aB":3}      | --key id --camel-case | Both "a_b" and "aB"
          {"_id":1,"id":2}             | --from mongodb       | Both "_id" and "id"
          {"_id":{"$oid":"65f0"}}      | --key _id            | add --from mongodb
          {"_id":{"$oid":"65f0"}}      | ``                   | t.txt --from mongodb
          {"n":2,"data":[{"id":"a"}]}  | --key id             | add --records data
          {"n":2,"data":[{"id":"a"}]}  | ``                   | --key id --records data
          {"n":2,"data":[{"id":"a"}]}  | --key id --records rows | There is no array at --records "rows"
          """)
  void aRefusalGivesTheWayOut(String content, String options, String message) throws IOException {
    Run run = importing(content, options);

    assertThat(run.err()).contains(message);
    assertThat(run.exitCode()).isNotZero();
    assertThat(exported()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          id,customer_id~1,x                     | add: --camel-case
          id,Unit Price~1,$5                     | add: --number 't:Unit Price'
          id;p~1;19,90                           | add: --number t:p --decimal-comma
          id,at~1,2024-03-15 10:30:00+00         | add: --time t:at
          id,at~1,2024-03-15 10:30:00.000        | as in: --zone UTC
          id,at~1,20240315                       | add: --date t:at
          id,at~1,03/04/2024~2,15/04/2024        | add: --date t:at=d/M/yyyy
          id,at~1,03.04.2024                     | either: --date t:at=d.M.yyyy or: --date t:at=M.d.yyyy
          id;lat;p~1;47.376;19,90                | before you use: --number t:lat
          id;lat;p~1;47.376;19,90                | add: --number t:p --decimal-comma
          id,n~1,"15,224"~2,"1,234.50"           | add: --number t:n --decimal-point
          id,FirstName~1,Ada                     | add: --camel-case
          id,a~1,NULL                            | add: --null NULL
          {"id":1,"a":{"at":"3/15/2024"}}        | add: --date t:a.at=M/d/yyyy
          {"id":1,"at":{"$date":"2024-03-15"}}   | add: --from mongodb
          {"id":1,"data":[{"id":2}]}             | add --records data
          """)
  void theSummaryGivesTheOptionThatAJavaClassOrAQueryNeeds(String content, String hint)
      throws IOException {
    assertThat(importing(content, "--key id").out()).contains(hint);
  }

  @Test
  void noHintOffersADecimalMarkThatWouldChangeAConvertedField() throws IOException {
    Path points = Files.writeString(folder.resolve("us.csv"), "id,kg\n1,1.250\n");
    Path commas = Files.writeString(folder.resolve("de.csv"), "id;price\n1;19,90\n");

    Run run = run().importing(points.toString(), commas.toString(), "--key=id", "--number=kg");

    assertThat(run.out())
        .contains("is right for all files before you use: --number de:price")
        .doesNotContain("add: --number de:price");
  }

  @Test
  void aCleanFileGetsNoHintAndACurrencySignIsMentioned() throws IOException {
    assertThat(
            importing("id,zip,at,ip,phone~1,01234,2024-03-15T10:30:00Z,10.0.0.1,+4179", "--key id")
                .out())
        .hasLineCount(2);
    assertThat(importing("id,n~1,$5", "--key id --number n").out())
        .contains("without their currency sign $");
  }

  @Test
  void aFileNameWithSpacesGivesATypeAndAKeyDoesNotReferToItself() throws IOException {
    Path stops = Files.writeString(folder.resolve("stops.csv"), "stop_id,name\ns,Bern\n");
    Path details = Files.writeString(folder.resolve("Order Details.csv"), "stop_id,n\ns,1\ns,1\n");

    run()
        .importing(
            stops.toString(),
            details.toString(),
            "--key=stops:stop_id",
            "--row-numbers",
            "--ref=stop_id=stops",
            "--number=Order Details:n");

    assertThat(exported())
        .isEqualTo(
            """
            {"type":"order-details","id":"1","value":{"stop_id":"s","n":1},"refs":[{"type":"stops","id":"s"}]}
            {"type":"order-details","id":"2","value":{"stop_id":"s","n":1},"refs":[{"type":"stops","id":"s"}]}
            {"type":"stops","id":"s","value":{"stop_id":"s","name":"Bern"}}
            """);
  }

  @Test
  void aSmallUploadShowsItsSizeInBytes() throws IOException {
    Path file = Files.writeString(folder.resolve("t.csv"), "id\n1\n");

    assertThat(run().onTerminal().importing(file.toString(), "--key=id").err())
        .contains("5/5 bytes");
  }

  private Run importing(String content, String options) throws IOException {
    Path file = Files.writeString(folder.resolve("t.txt"), content.replace('~', '\n'));
    return run()
        .importing(
            Stream.concat(Stream.of(file.toString()), Stream.of(options.split(" ", -1)))
                .filter(word -> !word.isEmpty())
                .toArray(String[]::new));
  }

  private List<String> values() {
    return exported()
        .lines()
        .map(line -> JsonIn.parse(line, Op::read).json().orElseThrow())
        .toList();
  }
}
