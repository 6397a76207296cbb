package dev.stagebatch.store.layout;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Digest;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.field.FieldDefinition;
import dev.stagebatch.internal.field.FieldKind;
import dev.stagebatch.internal.field.IndexDefinition;
import dev.stagebatch.internal.json.CompactJson;
import dev.stagebatch.internal.resource.ResourceContent;
import dev.stagebatch.store.history.FollowerPositions;
import dev.stagebatch.store.history.HistoryPruner;
import dev.stagebatch.store.history.RowAndHistoryWriter;
import dev.stagebatch.store.index.IndexWriter;
import dev.stagebatch.store.storage.EditBuffer;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.KeyValue;
import dev.stagebatch.store.storage.MemoryStorage;
import dev.stagebatch.store.storage.Storage;
import dev.stagebatch.store.storage.StorageWriter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The bytes of the stored format. */
class LayoutTest {
  private static final ResourceKey PARENT = new ResourceKey("t", "a");
  private static final ResourceKey CHILD = new ResourceKey("u", "ü");
  private static final Digest DIGEST = new Digest(0x11, 0x22);

  private final Storage storage = new MemoryStorage();

  @Test
  void everyKindOfEntryKeepsItsBytes() {
    write(
        rows -> {
          rows.set(new StoreCounters(2, 2, 1));
          rows.put(PARENT, 1, content("1", List.of()), true);
          rows.put(CHILD, 2, content("{}", List.of(PARENT)), true);
          rows.link(new ReferenceLink(PARENT, CHILD));
          ResourceKey gone = new ResourceKey("t", "gone");
          rows.put(gone, 1, content("1", List.of(PARENT)), true);
          RowAndHistoryWriter commit = new RowAndHistoryWriter(new IndexWriter(rows), 3);
          commit.change(gone, rows.find(List.of(gone)).get(gone), null, true);
          commit.finish(rows, "i", 7, "w", "f");
          FollowerPositions.move(rows, "f", 2);
          rows.batches().add(new BatchRecordRow("b", true, -1, new byte[] {'x'}));
          rows.batches().add(new BatchRecordRow("c", false, 9, new byte[] {'y'}));
          rows.batches().addPart("b", "p", DIGEST);
          rows.batches().addPartContent("b", 4, new byte[] {'z'});
          rows.batches()
              .addResultPage("c", new BatchRecordRowReader.ResultPage(5, new byte[] {'r'}));
        });

    assertThat(String.join("\n", entries()) + "\n")
        .isEqualTo(
            """
            01 s 00 = 00*7 03 00*7 02 00*7 01
            02 s 00 t 00 a 00 = 00*8 01 00*7 11 00*7 " 1
            02 s 00 u 00 c3 bc 00 = 01 00*7 02 00*7 11 00*7 " 00*7 11 00*7 " 00*3 04 t 00 a 00 { }
            04 s 00 t 00 a 00 u 00 c3 bc 00 =
            05 s 00*2 t 00 g o n e 00 = 00*7 03
            05 s 00 t 00 a 00 t 00 g o n e 00 = 00*7 03
            06 s 00 b 00 = 01 ff*8 x
            06 s 00 c 00 = 00*8 09 y
            07 s 00 b 00 p 00 = 00*7 11 00*7 "
            08 s 00 b 00 80 00*6 04 = z
            09 s 00 c 00 80 00*6 05 = r
            0a 01 7f ff*7 s 00 b =
            0a 02 80 00*6 09 s 00 c =
            0a 03 80 00*6 07 s 00 =
            0b s 00 t 00 g o n e 00 80 00*6 03 = 01 00*7 01 00*7 11 00*7 " 00*7 11 00*7 " 00*3 04 t 00 a 00 1
            0c s 00 80 00*6 03 = 00*7 07 00*3 01 i 00*3 01 w 00*3 01 f 00 06 t 00 g o n e 00
            0e s 00 f 00 = 00*7 02
            """);
    assertThat(spell(UnfinishedJobMarker.COPY.key())).isEqualTo("00 c o p y 00");
  }

  @Test
  void aSequenceTheOldestTimeAndAnArrayAmongFieldsKeepTheirBytes() {
    List<FieldDefinition> fields =
        Stream.of("x", "y").map(path -> new FieldDefinition(path, FieldKind.TEXT)).toList();
    write(
        rows -> {
          rows.set(new StoreCounters(2, 2, 1, 9));
          Sequences.raise(rows, "n", 5);
          IndexWriter catalog = new IndexWriter(rows);
          catalog.register(List.of(new IndexDefinition("t", fields, false)));
          catalog.change(
              PARENT, null, content("{\"x\":\"k\",\"y\":[\"l\"]}", List.of()), key -> {});
        });

    assertThat(entries())
        .satisfiesExactly(
            state -> assertThat(state).isEqualTo("01 s 00 = 00*7 02 00*7 02 00*7 01 00*7 09"),
            catalog -> assertThat(catalog).endsWith("R E A D Y 06 00*12 02 00*2"),
            element -> assertThat(element).isEqualTo("10 s 00 t 00*4 01*2 02 l 00 m 00 a 00 ="),
            array -> assertThat(array).isEqualTo("10 s 00 t 00*4 01 02*2 l 00 ff 00 a 00 ="),
            sequence -> assertThat(sequence).isEqualTo("12 s 00 n 00 = 00*7 05"));
  }

  @Test
  void anIndexKeepsItsBytes() {
    IndexDefinition index =
        new IndexDefinition("t", List.of(new FieldDefinition("x", FieldKind.TEXT)), true);
    write(
        rows -> {
          IndexWriter catalog = new IndexWriter(rows);
          catalog.register(List.of(index));
          RowAndHistoryWriter commit = new RowAndHistoryWriter(catalog, 1);
          Map.of(
                  "a",
                  "{\"x\":\"k\"}",
                  "b",
                  "{}",
                  "c",
                  "{\"x\":[\"k\"]}",
                  "d",
                  "{\"x\":\"%s\"}".formatted("k".repeat(300)))
              .forEach(
                  (id, json) ->
                      commit.change(
                          new ResourceKey("t", id), null, content(json, List.of()), false));
          commit.change(PARENT, rows.find(List.of(PARENT)).get(PARENT), null, false);
        });

    assertThat(entries())
        .filteredOn(entry -> entry.startsWith("0f") || entry.startsWith("10"))
        .map(entry -> entry.replaceFirst("\\{.*}", "DEFINITION"))
        .containsExactly(
            "0f s 00 t 00 = 00*3 01 00*3 A DEFINITION 00*3 01 00*11 05 R E A D Y 07 00*15",
            "10 s 00 t 00*4 01 00 l*256 a b 5 2*2 9 c f 2 a b 0 2 3 7 4 9 7 9 7*2 1 e d 1 5 0 9 1*2 c e 00 d 00 =",
            "10 s 00 t 00*4 01 00 ff 00 b 00 =",
            "10 s 00 t 00*4 01*2 l 00 c 00 =",
            "10 s 00 t 00*4 01 02 c 00 =",
            "10 s 00 t 00*4 01 08 l 00 a 00 = 00*7 01");
  }

  @Test
  void whatIsLargeStandsApartAndGoesWithItsRow() {
    List<ResourceKey> refs = List.of(new ResourceKey("t", "r".repeat(1000)));
    ResourceContent large = content("9".repeat(4097), Collections.nCopies(5, refs.get(0)));

    write(rows -> rows.put(PARENT, 1, large, true));

    assertThat(entries())
        .containsExactly(
            "02 s 00 t 00 a 00 = 07 00*7 01 00*7 11 00*7 \" 00*7 11 00*7 \" 00*4",
            "03 s 00 t 00 a 00 80 00*6 01 02 =" + " t 00 r*1000 00".repeat(5),
            "03 s 00 t 00 a 00 80 00*6 01 04 = 9*4097");

    write(
        rows -> {
          ResourceRow row = rows.find(List.of(PARENT)).get(PARENT);
          assertThat(row.json()).isEqualTo(large.value().text());
          assertThat(row.refs()).isEqualTo(large.refs());
          RowAndHistoryWriter commit = new RowAndHistoryWriter(new IndexWriter(rows), 2);
          commit.change(PARENT, row, content("1", List.of()), true);
          commit.finish(rows, "i", 7, null, null);
        });
    write(rows -> HistoryPruner.step(new IndexWriter(rows), List.of(), 8, Duration.ofMillis(1)));
    assertThat(entries()).noneMatch(entry -> entry.startsWith("03 "));
  }

  @Test
  void theListOfALargeCommitStandsInPieces() {
    write(
        rows -> {
          RowAndHistoryWriter commit = new RowAndHistoryWriter(new IndexWriter(rows), 1);
          for (String letter : List.of("a", "b", "c", "d", "e", "f")) {
            commit.change(
                new ResourceKey("t", letter.repeat(1000)), null, content("1", List.of()), false);
          }
          commit.finish(rows, "i", 7, null, null);
        });

    assertThat(entries())
        .endsWith(
            "0c s 00 80 00*6 01 = 00*7 07 00*3 01 i 00*8 01",
            "0d s 00 80 00*6 01 t 00 e*1000 00 = 00 t 00 a*1000 00*2 t 00 b*1000 00*2 t 00 c*1000 00*2 t 00 d*1000 00*2 t 00 e*1000 00",
            "0d s 00 80 00*6 01 t 00 f*1000 00 = 00 t 00 f*1000 00");
  }

  @Test
  void theLongestKeyFitsEveryStorage() {
    ResourceKey longest = new ResourceKey("t".repeat(64), "i".repeat(Limits.RESOURCE_ID_BYTES));

    write(
        "s".repeat(64),
        rows -> {
          rows.put(longest, 1, content("1", List.of(longest)), true);
          new RowAndHistoryWriter(new IndexWriter(rows), 2)
              .change(longest, rows.find(List.of(longest)).get(longest), null, true);
        });

    assertThat(storage.<List<byte[]>>read(all -> all.first(KeyRange.ALL, 9, KeyValue::key)))
        .hasSize(3)
        .allMatch(key -> key.length <= 2600);
  }

  private void write(Consumer<RowWriter> work) {
    write("s", work);
  }

  private void write(String store, Consumer<RowWriter> work) {
    storage.write(
        store,
        Deadline.after(Deadline.FOREVER),
        List.of(),
        (StorageWriter writer, List<byte[]> values) -> {
          EditBuffer buffer = new EditBuffer(writer, Thresholds.DEFAULT);
          work.accept(new RowWriter(buffer, store));
          buffer.flush();
          return true;
        });
  }

  private List<String> entries() {
    return storage.read(
        all ->
            all.first(
                KeyRange.ALL,
                99,
                entry -> (spell(entry.key()) + " = " + spell(entry.value())).strip()));
  }

  /** Gives ASCII as it is, other bytes in hex, and a run with its length. */
  private static String spell(byte[] bytes) {
    List<String> runs = new ArrayList<>();
    for (int from = 0, to = 0; from < bytes.length; from = to) {
      while (to < bytes.length && bytes[to] == bytes[from]) {
        to++;
      }
      byte each = bytes[from];
      runs.add(
          (each > ' ' && each < 127 ? Character.toString(each) : HexFormat.of().toHexDigits(each))
              + (to - from > 1 ? "*" + (to - from) : ""));
    }
    return String.join(" ", runs);
  }

  private static ResourceContent content(String json, List<ResourceKey> refs) {
    return new ResourceContent(
        new CompactJson(json, json.length(), DIGEST), refs, refs.isEmpty() ? Digest.ZERO : DIGEST);
  }
}
