package dev.stagebatch.server.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.ResourceType;
import java.time.Instant;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class QueryCommandTest extends OnAServer {
  @BeforeEach
  void loadOrders() {
    load(
        "{'type':'order','id':'a','value':{'id':'a','zip':'01234','total':9.90,'paid':true,'at':'2024-03-15T10:30:00+02:00','by':{'city':'Bern'},'code':7}}",
        "{'type':'order','id':'b','value':{'id':'b','zip':'1234','total':100,'paid':false,'at':'2024-03-15T09:00:00Z','lines':[{'n':1},{'n':2}],'code':'7'}}",
        "{'type':'order','id':'c','value':{'id':'c','zip':'null','total':-5,'note':'Zoë said \\'hi\\''}}",
        "{'type':'word','id':'w','value':'hello'}");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          zip = 01234                  | a
          zip=1234                     | b
          zip = 'null'                 | c
          zip != 1234                  | a c
          total = 9.9                  | a
          total > 10                   | b
          total <= 9.90                | a c
          total < -1e0                 | c
          paid = TRUE                  | a
          paid = null                  | c
          paid != null                 | a b
          at < 2024-03-15T09:00:00Z    | a
          at = 2024-03-15 08:30:00+00  | a
          at >= 2024-03-15             | a b
          by.city = Bern               | a
          lines.n = 2                  | b
          code = 7                     | a b
          note = Zoë said "hi"         | c
          resource id = b              | b
          code = '7'                   | b
          id > a                       | b c
          """)
  void aFieldsKindComesFromItsStoredValues(String condition, String ids) {
    assertThat(idsOf("order", "--where", condition)).isEqualTo(ids);
  }

  record User(String id, String email) {}

  @Test
  void anIndexGivesTheKindAndServesTheQuery() {
    try (MyClient client = connect()) {
      client.write(
          ResourceType.of("user", User.class, User::id)
              .unique(Field.of("email", String.class).ignoringCase()),
          new User("u", "Ada@example.org"));
    }

    assertThat(idsOf("user", "--where", "email = ada@EXAMPLE.org")).isEqualTo("u");
    assertThat(query("user", "--where", "email = x", "--explain").out()).contains("user(email)");
    assertThat(query("order", "--where", "total > 1", "--explain", "--json").out())
        .contains("\"examined\":3,\"matched\":2");
  }

  @Test
  void ordersLimitsAndCountsAlsoAtAnEarlierVersion() {
    load("{'op':'delete','type':'order','id':'b'}");

    assertThat(idsOf("order", "--order", "total:desc", "--at", "1")).isEqualTo("b a c");
    assertThat(idsOf("order", "--order", "paid", "--order", "total", "--limit", "1"))
        .isEqualTo("a");
    assertThat(idsOf("order", "--where", "total > 0", "--where", "paid = true", "--at", "1"))
        .isEqualTo("a");
    assertThat(idsOf("word", "--where", "id = w")).isEqualTo("w");
    assertThat(query("order", "--count").out()).isEqualTo("2\n");
    assertThat(query("order", "--count", "--json", "--at", "1").out()).isEqualTo("{\"count\":3}\n");
    assertThat(query("order", "--count", "--at", "1h").out()).isEqualTo("0\n");
    assertThat(query("order", "--count", "--at", Instant.now().plusSeconds(1).toString()).out())
        .isEqualTo("2\n");
    assertThat(query("order", "--at", "9").exitCode()).isNotZero();
  }

  @Test
  void aTableShowsFiftyAndTheOtherFormsAll() {
    load(
        IntStream.range(1000, 3500)
            .mapToObj("{'type':'n','id':'%d','value':{'n':%<d}}"::formatted)
            .toArray(String[]::new));

    Run table = query("n", "--order", "n:desc");

    assertThat(table.out()).startsWith("id    n\n3499  3499\n").hasLineCount(51);
    assertThat(table.err()).contains("More results follow");
    assertThat(query("n", "--where", "n < 1050").err()).isEmpty();
    assertThat(query("n", "--limit", "1200").out()).hasLineCount(1201);
    assertThat(query("n", "--json", "--order", "n").out()).hasLineCount(2500);
    assertThat(query("n", "--csv").out()).hasLineCount(2501);
  }

  @Test
  void fieldsChooseWhatIsPrinted() {
    assertThat(query("order", "--fields", "id,by.city,lines.n,total", "--limit", "2").out())
        .isEqualTo(
            "id  by.city  lines.n  total\na   Bern              9.90\nb            [1,2]    100\n");
    assertThat(query("order", "--fields", "total", "--limit", "1", "--json").out())
        .isEqualTo("{\"type\":\"order\",\"id\":\"a\",\"version\":1,\"value\":{\"total\":9.90}}\n");
    assertThat(query("word").out()).isEqualTo("id  value\nw   hello\n");
  }

  @Test
  void csvKeepsAccentsAndDigitsAndHasNoLiveFormula() {
    load(
        "{'type':'t','id':'1','value':{'id':1,'name':'Zoë, \\'Z\\'\\nLtd','n':-1.50,'zip':'01234'}}",
        "{'type':'t','id':'=2','value':{'id':'x','name':' =1+1','=late':['@a'],'n':null,'zip':'+41'}}");

    Run run = query("t", "--csv");

    assertThat(run.out())
        .isEqualTo(
            """
            \uFEFF"resource id","id","name","n","zip","'=late"\r
            "1",1,"Zoë, ""Z""
            Ltd",-1.50,"01234",\r
            "'=2","x","' =1+1",,"'+41","[""@a""]"\r
            """);
    assertThat(run.err()).contains("Open these columns as text: zip");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          order;--where;totl > 1      | 0 | No order has text, a number or a boolean in "totl"
          order;--fields;totl         | 0 | No result has a value in totl
          order;--order;code          | 0 | holds several kinds of values
          ordr                        | 0 | has no resource of the type ordr
          order;--where;total = lots  | 2 | of the kind number
          order;--where;at > 2024     | 2 | Write 2024-03-15
          order;--where;total == 1    | 2 | one of = != < <= > >=
          order;--where;total         | 2 | one of = != < <= > >=
          order;--at;2024-03-15       | 2 | needs its time of day
          order;--where;by = null     | 2 | holds objects
          order;--where;at = 2024-03-15 | 0 | stands for its midnight
          order;--where;at <= "2024-03-15" | 0 | stands for its midnight
          order;--at;0                | 0 | of the type order at version 0
          order;--where;at != "15.3.2024" | 2 | Write 2024-03-15
          order;--json;--csv          | 2 | either --json or --csv
          order;--limit;0             | 2 | 1 or more
          """)
  void aMistakeIsNamed(String arguments, int exitCode, String message) {
    Run run = query(arguments.split(";", -1));

    assertThat(run.err()).contains(message);
    assertThat(run.exitCode()).isEqualTo(exitCode);
  }

  @Test
  void aRangeOverNumbersStoredAsTextGetsANote() {
    load("{'type':'t','id':'1','value':{'n':'10'}}");

    assertThat(query("t", "--where", "n > 9").err()).contains("goes by spelling", "No t matches.");
  }

  @Test
  void equalityAlsoFindsAKindThatOnlyLaterValuesHave() {
    load(
        IntStream.range(1000, 2100)
            .mapToObj(
                i ->
                    "{'type':'t','id':'%d','value':{'code':%s}}".formatted(i, i < 2050 ? "'x'" : i))
            .toArray(String[]::new));

    assertThat(idsOf("t", "--where", "code = 2060")).isEqualTo("2060");
    assertThat(query("t", "--where", "code = null", "--count").out()).isEqualTo("0\n");
  }

  @Test
  void textAndObjectsAreNoticedAfterAThousandOtherResources() {
    load(
        IntStream.range(1000, 2100)
            .mapToObj("{'type':'t','id':'%d','value':{'zip':%<d,'by':null}}"::formatted)
            .toArray(String[]::new));
    load("{'type':'t','id':'z','value':{'zip':'K1A','by':{'city':'Bern'}}}");

    assertThat(idsOf("t", "--where", "zip = 'K1A'")).isEqualTo("z");
    Run run = query("t", "--where", "by != null", "--count");
    assertThat(run.err()).contains("holds objects");
    assertThat(run.exitCode()).isEqualTo(2);
  }

  private Run query(String... arguments) {
    return run().run("query", arguments);
  }

  private String idsOf(String... arguments) {
    Run run =
        query(Stream.concat(Stream.of(arguments), Stream.of("--fields=id")).toArray(String[]::new));
    assertThat(run.exitCode()).as(run.err()).isZero();
    return run.out().lines().skip(1).collect(Collectors.joining(" "));
  }
}
