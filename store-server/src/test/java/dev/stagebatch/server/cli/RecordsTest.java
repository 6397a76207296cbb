package dev.stagebatch.server.cli;

import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.server.cli.terminal.ExitCodes;
import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class RecordsTest extends OnAServer {
  private static final String OPTIONS = "--key id --number total --boolean paid --ref parent=order";
  private static final String CLEAN =
      "id,name,total,paid,parent\n01,\"Zoë, \"\"Z\"\"\nLtd\",1234.50,true,\n2,,-0.5,false,01\n";
  private static final String STORED =
      """
      {"type":"order","id":"01","value":{"id":"01","name":"Zoë, \\"Z\\"\\nLtd","total":1234.50,"paid":true,"parent":null}}
      {"type":"order","id":"2","value":{"id":"2","name":null,"total":-0.5,"paid":false,"parent":"01"},"refs":[{"type":"order","id":"01"}]}
      """;

  static Stream<Arguments> savedFiles() throws IOException {
    String semicolons = CLEAN.replaceAll(",(?! )", ";");
    String tabs = semicolons.replace(';', '\t');
    String windows = CLEAN.replaceAll("\n(?!L)", "\r\n");
    ByteArrayOutputStream gzipped = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(gzipped)) {
      out.write(CLEAN.getBytes(UTF_8));
    }
    List<String> json =
        STORED.lines().map(line -> JsonIn.parse(line, Op::read).json().orElseThrow()).toList();
    return Stream.of(
        saved("clean", CLEAN, ""),
        saved("Excel's CSV UTF-8", "\uFEFF" + windows, ""),
        Arguments.of("Excel's CSV", windows.getBytes("windows-1252"), "--encoding cp1252"),
        Arguments.of(
            "Excel's Unicode text", ("\uFEFF" + tabs).getBytes(UTF_16LE), "--encoding cp1252"),
        Arguments.of("gzip", gzipped.toByteArray(), ""),
        saved(
            "a German Excel",
            semicolons.replace("1234.50", "1.234,50").replace("-0.5", "-,5"),
            "--decimal-comma"),
        saved(
            "grouped and padded",
            CLEAN
                .replace("1234.50", "\" +1,234.50\"")
                .replace("-0.5", "\u221200.5")
                .replace("true", "YES")
                .replace("false", " f"),
            ""),
        saved("an accountant's minus", CLEAN.replace("-0.5", "(0.5)"), ""),
        saved("row numbers", "," + CLEAN.replace("\n01", "\n0,01").replace("\n2", "\n1,2"), ""),
        saved("a title that names the key", "ID,7\n\n" + CLEAN, ""),
        saved(
            "joined files with their sep lines",
            CLEAN.replace("\n2,", "\n\uFEFFsep=,\nID,Name,Total,Paid,Parent\n\uFEFF2,"),
            ""),
        saved("a sep line", "\uFEFFsep=|\r\n" + semicolons.replace(';', '|'), ""),
        saved("a title", "ID;;\n\"Orders, \"\"all\"\"\"\n\nAs of;today\n" + semicolons, ""),
        saved(
            "empty rows and columns",
            "\n" + CLEAN.replaceAll("\n(?!L)", ",,\n,,,,,,\n \n") + "\u001a",
            ""),
        saved("trimmed rows", CLEAN.replace("true,", "true"), ""),
        saved("spaces after commas", CLEAN.replaceAll(",(?! )", ", "), ""),
        saved(
            "joined files", CLEAN.replace("\n2,", "\n\uFEFF\"id\",name,total,paid,parent\n2,"), ""),
        saved("old Mac line ends, and no last one", CLEAN.strip().replaceAll("\n(?!L)", "\r"), ""),
        saved("JSON Lines", String.join("\n", json), ""),
        saved(
            "a JSON array with text for numbers",
            json.toString().replace("1234.50", "\"1,234.50\"").replace("false", "0"),
            ""));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("savedFiles")
  void aFileAsPeopleSaveItGivesTheSameResources(String how, byte[] content, String options)
      throws IOException {
    Files.write(folder.resolve("order.csv.gz"), content);

    Run run = importing("order.csv.gz", OPTIONS.replace("total", "TOTAL") + " " + options);

    assertThat(run.exitCode()).as(how + ": " + run.err()).isZero();
    assertThat(exported()).isEqualTo(STORED);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      id,a~1,"x~y"~2,b,c       | --key id             | line 4, column 3: The row has too many cells
      id,,b~1,x,y              | --key id             | line 2, column 2: The header has no name for "x"
      id,a, a~                 | --key id             | line 1, column 3 ("a"): Column 2 has that name too
      id,n~1,"1,234"           | --key id --number n  | line 2, column 2 ("n"): "1,234" may be 1.234 or 1234. If the comma is the decimal mark, add --decimal-comma
      id;n~1;0,5               | --key id --number n  | is not a number. If the comma is the decimal mark, add --decimal-comma
      id;n~1;0.990             | --key id --number n --decimal-comma | leave out --decimal-comma
      id,n~1,5 kg              | --key id --number n  | with no unit
      id,n~1,1 23              | --key id --number n  | is not a number
      id,b~1,maybe             | --key id --boolean b | is none of true/false
      id,a~1,"x~2,y~           | --key id             | line 2: A cell starts with a quote that is never closed
      id,a~~1,"x" y            | --key id             | line 3: Text follows a cell's closing quote
      id,a,b~1,2,3~(1 row)     | --key id             | line 3, column 1 ("id"): "(1 row)" stands alone
      id\\ta~1\\t\\N           | --key id             | FORMAT csv
      id,a,n~1,x,2~Total,,2~~  | --key id             | line 3, column 1 ("id"): "Total" looks like a total
          id,n~1,2~Sum,2~Source: ERP, | --key id          | line 3, column 1 ("id"): "Sum" looks like
          id,a~1,x~(1 row)         | --key id             | "(1 row)" looks like a total or a note
          id,a,b~1,x,y~id,b,a      | --key id             | line 3, column 2 ("a"): The row looks like another header
          Aé~~bé,id~x,1            | --key id             | line 1, character 2: The text is not valid UTF-8
          Né,a~1,x                 | --key Né             | as in --encoding windows-1252
          {"id":[1]}               | --key id             | but it holds an array
          id,a~,x                  | --key id             | line 2: The key "id" is empty
      id,a~1,x~2,y~1,z         | --key id             | t.csv, line 4 are both t/1
      no,a~1,x                 | --key id             | Line 1 has "no", "a"
      a,b,c~id,x,y~1,2,3       | --key id             | line 1 looks like a header too
      Id,iD~1,2                | --key id             | may mean any of "Id", "iD"
      id,a~1,x                 | --key id --ref t:b=t | There are "id", "a"
      id,a~1,x                 | --key id --ref u:a=t | no record has a field that --ref "u:a=t" names
      id,a~1,1                 | --key id --number a --boolean a | Keep one
      id,a~1,caf§              | --key id             | line 2, character 6: The text is not valid UTF-8 at the byte 0xA7
      Code;ID~1;2              | ``                   | t.csv --key ID
      [{"sku":"a"}]            | ``                   | t.csv --key sku
      {"id":1}~{"no":2}        | --key id             | line 2, column 9: The record has no field that --key "id" names
      {"id":1.5}               | --key id             | must hold an id
      [{"id":1},7]             | --key id             | must be a JSON object
      PK\\3\\4                 | --key id             | it is a zip file
      """)
  void whatIsAmbiguousIsNamedAndNothingIsApplied(String content, String options, String message)
      throws IOException {
    Files.writeString(
        folder.resolve("t.csv"),
        content.replace('~', '\n').replace("\\t", "\t").replace("\\3\\4", "\3\4"),
        StandardCharsets.ISO_8859_1);

    Run run = importing("t.csv", options);

    assertThat(run.exitCode()).isEqualTo(ExitCodes.BAD_USAGE_OR_FILE);
    assertThat(run.err()).startsWith("Nothing was imported").contains(message);
    assertThat(exported()).isEmpty();
  }

  @Test
  void severalFilesAreOneBatchAndAViolationNamesItsFileAndLine() throws IOException {
    Files.writeString(
        folder.resolve("line.tsv"), "Order\tNo\tZip\tPrice\n\no-1\t1\t01234\t9.90\no-2\t1\t5\t1\n");
    Files.writeString(
        folder.resolve("order.json"),
        "[{\"id\":\"o-1\",\n\"by\":{\"id\":\"o-1\"},\"see\":[\"o-1\",null,\"o-3\"]}]");
    String options =
        "--key id --key line:order,no --ref order=order --ref order:by.id=order --ref see=order";

    assertThat(importing("line.tsv order.json", options).err().replace(folder + File.separator, ""))
        .contains(
            "\n  line.tsv, line 4: line/o-2/1 refers to order/o-2",
            "\n  order.json, line 1: order/o-1 refers to order/o-3");
    Files.writeString(
        folder.resolve("order.more.jsonl"), "{\"ID\":\"o-2\"}\n{\"id\":\"o-3\",\"see\":\"\"}");

    assertThat(importing("line.tsv order.json order.more.jsonl", options + " --id all").out())
        .isEqualTo(
            """
            Imported 5 operations as one batch: 5 created, 0 updated, 0 deleted, 0 unchanged. That is version 1 of the store. The batch's id is all
            Records by type: line 2, with 2 references; order 3, with 2 references.
            A Java class would not find names such as "Order", "No", "Zip". To rename them, add: --camel-case
            Some text looks like numbers. To store numbers, add: --number line:Price
            """);
  }

  @Test
  void referencesMayLieInArraysAndBeSpeltAsFloats() throws IOException {
    Files.writeString(
        folder.resolve("o.json"),
        "{\"id\":1.0,\"items\":[{\"p\":2.0,\"n\":\"1\"},{\"p\":\"id\",\"n\":\" 2\"},{\"p\":null}]}");
    Files.writeString(folder.resolve("p.csv"), "id,next\n2,\nid,2.0\nTotal,\nlast,\n");

    assertThat(
            importing(
                    "o.json p.csv",
                    "--key id --ref items.p=p --number items.n --ref next=p --number next")
                .err())
        .isEmpty();

    assertThat(exported())
        .contains(
            "\"id\":\"1\",\"value\":{\"id\":1.0,\"items\":[{\"p\":2.0,\"n\":1},{\"p\":\"id\",\"n\":2},{\"p\":null}]},\"refs\":[{\"type\":\"p\",\"id\":\"2\"},{\"type\":\"p\",\"id\":\"id\"}]}")
        .hasLineCount(5);
  }

  @Test
  void tablesOfOneTypeMustAllHaveAnOptionsColumnAndDoubtsAboutTabsAreNamed() throws IOException {
    Files.writeString(folder.resolve("t.1.tsv"), "id\tboss\tname\n1\t1\t\"Heroes\"\n2\t1\ta\\nb\n");
    Files.writeString(folder.resolve("t.2.tsv"), "id\tchief\n3\t1\n");

    assertThat(importing("t.2.tsv t.1.tsv", "--key id --ref boss=t").err())
        .contains("only some tables", "t.2.tsv has \"id\", \"chief\"");
    assertThat(importing("t.1.tsv", "--key id").out())
        .contains("Quotes around a cell", "Backslashes were kept");
  }

  @Test
  void randomTablesComeBackAsTheyWereWritten() throws IOException {
    Random random = new Random(17);
    List<String> pieces =
        List.of(
            "a", "Zoë", "😀", "01", "1.50", ",", ";", "\t", "\"", "\n", "\r\n", "\r", " ", "\\",
            "'", "#", "sep=", "{", "null");
    Supplier<String> text =
        () ->
            random
                .ints(random.nextInt(4), 0, pieces.size())
                .mapToObj(pieces::get)
                .collect(Collectors.joining());
    List<JsonNode> expected = new ArrayList<>();
    List<String> files = new ArrayList<>();
    for (int table = 100; table < 400; table++) {
      List<String> names =
          new ArrayList<>(
              IntStream.range(0, random.nextInt(5)).mapToObj(i -> "c" + text.get() + i).toList());
      names.add(random.nextInt(names.size() + 1), "id");
      List<List<String>> rows = new ArrayList<>(List.of(names));
      for (int row = 0, count = random.nextInt(9); row < count; row++) {
        String id = table + "-" + row;
        List<String> cells =
            names.stream().map(name -> name.equals("id") ? id : text.get()).toList();
        ObjectNode value = JsonNodeFactory.instance.objectNode();
        IntStream.range(0, cells.size())
            .forEach(i -> value.put(names.get(i), cells.get(i).isEmpty() ? null : cells.get(i)));
        rows.add(cells);
        expected.add(value);
      }
      files.add(table + ".csv");
      Files.write(folder.resolve(table + ".csv"), asCsv(rows, random));
    }

    assertThat(importing(String.join(" ", files), "--key id --type row").err()).isEmpty();

    try (MyClient client = connect()) {
      assertThat(
              client.query(Query.of(ResourceType.of("row", JsonNode.class, node -> ""))).toList())
          .isEqualTo(expected)
          .hasSizeGreaterThan(1000);
    }
  }

  private static byte[] asCsv(List<List<String>> rows, Random random) {
    String delimiter = List.of(",", ";", "\t").get(random.nextInt(3));
    String newline = List.of("\n", "\r\n", "\r").get(random.nextInt(3));
    boolean quotesAll = random.nextBoolean();
    String text =
        rows.stream()
            .map(
                row ->
                    row.stream()
                        .map(
                            cell ->
                                quotesAll || cell.matches("(?s).*[\"\r\n" + delimiter + "].*")
                                    ? '"' + cell.replace("\"", "\"\"") + '"'
                                    : cell)
                        .collect(Collectors.joining(delimiter)))
            .collect(
                Collectors.joining(
                    newline,
                    random.nextBoolean() ? "\uFEFF" : "",
                    random.nextBoolean() ? newline : ""));
    return text.getBytes(random.nextBoolean() ? UTF_8 : UTF_16LE);
  }

  private static Arguments saved(String how, String text, String options) {
    return Arguments.of(how, text.getBytes(UTF_8), options);
  }

  private Run importing(String files, String options) {
    return run()
        .importing(
            Stream.concat(
                    Stream.of(files.split(" ", -1)).map(file -> folder.resolve(file).toString()),
                    Stream.of(options.split(" ", -1)).filter(word -> !word.isEmpty()))
                .toArray(String[]::new));
  }
}
