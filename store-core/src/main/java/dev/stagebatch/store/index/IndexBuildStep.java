package dev.stagebatch.store.index;

import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.field.IndexDefinition;
import dev.stagebatch.internal.query.QuerySpec;
import dev.stagebatch.store.keys.KeyReader;
import dev.stagebatch.store.layout.ResourceRow;
import dev.stagebatch.store.layout.RowWriter;
import dev.stagebatch.store.storage.EditBuffer;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.KeyValue;
import dev.stagebatch.store.storage.Snapshot;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One small step of building or clearing a type's index. Unique keys are built first. */
public final class IndexBuildStep {
  private static final Logger LOG = LoggerFactory.getLogger(IndexBuildStep.class);

  private final IndexWriter indexWriter;
  private final RowWriter rows;
  private final EditBuffer buffer;
  private final Thresholds thresholds;
  private final Index index;

  private IndexBuildStep(IndexWriter indexWriter, Index index) {
    this.indexWriter = indexWriter;
    this.rows = indexWriter.rows();
    this.buffer = rows.buffer();
    this.thresholds = rows.thresholds();
    this.index = index;
  }

  /**
   * Runs one step, and returns false if there was nothing to do.
   *
   * @param onlyUniqueKeys postpones everything but the builds of unique keys, which batches wait
   *     for
   */
  public static boolean step(IndexWriter indexWriter, String type, boolean onlyUniqueKeys) {
    Optional<Index> next =
        indexWriter.withDropped(type).stream()
            .filter(index -> !index.isReady())
            .filter(
                index ->
                    !onlyUniqueKeys
                        || (index.definition().unique() && index.phase() == Index.Phase.BUILDING))
            .min(
                Comparator.comparing((Index index) -> index.phase() == Index.Phase.DROPPED)
                    .thenComparing(index -> !index.definition().unique()));
    next.ifPresent(
        index -> {
          IndexBuildStep step = new IndexBuildStep(indexWriter, index);
          if (index.phase() == Index.Phase.DROPPED) {
            step.clear();
          } else {
            step.build();
          }
        });
    return next.isPresent();
  }

  private void clear() {
    List<byte[]> keys =
        buffer.first(
            index.key(rows.store()).range(),
            thresholds.get(Threshold.INDEX_STEP_ROWS),
            KeyValue::key);
    keys.forEach(buffer::delete);
    if (!thresholds.isReached(Threshold.INDEX_STEP_ROWS, keys.size())) {
      indexWriter.forget(index);
    }
  }

  /** Indexes the next rows by id. One pass is enough, since writes meanwhile update the index. */
  private void build() {
    IndexDefinition definition = index.definition();
    List<ResourceRow> next =
        rows.first(
            QuerySpec.of(definition.type()).withAfter(index.builtThrough()),
            thresholds.get(Threshold.INDEX_STEP_ROWS));
    List<byte[]> items = new ArrayList<>();
    Map<byte[], Integer> countsByValue = new TreeMap<>(KeyRange.ORDER);
    int taken = 0;
    for (long bytes = 0; taken < next.size() && !isStepFull(bytes, items.size()); taken++) {
      String id = next.get(taken).key().id();
      String json = next.get(taken).json();
      bytes += json.length();
      items.addAll(IndexEntries.of(index, id, json));
      byte[] value = definition.unique() ? IndexEntries.uniqueValue(definition, id, json) : null;
      if (value != null) {
        countsByValue.merge(value, 1, Integer::sum);
      }
    }
    items.addAll(duplicatesAmong(countsByValue));
    items.forEach(item -> buffer.put(indexWriter.keyOf(index, item), RowWriter.NOTHING));
    if (taken == next.size() && !thresholds.isReached(Threshold.INDEX_STEP_ROWS, taken)) {
      finish(indexWriter.current(index), index.built() + taken);
    } else {
      indexWriter.put(
          indexWriter.current(index).withProgress(next.get(taken - 1).key().id(), taken));
    }
  }

  private boolean isStepFull(long chars, int entries) {
    return thresholds.isReached(Threshold.INDEX_STEP_CHARS, chars)
        || thresholds.isReached(Threshold.INDEX_STEP_ENTRIES, entries);
  }

  /**
   * Returns an {@link IndexEntries#duplicateMark} for each value of a unique key that occurs twice
   * in this step or is already indexed. An indexed value comes from an earlier step, and so from
   * another resource, because writes cannot assign the key's values during its build.
   */
  private List<byte[]> duplicatesAmong(Map<byte[], Integer> countsByValue) {
    IndexEntryListing values = new IndexEntryListing(rows.store(), index, IndexSection.VALUES);
    int start = values.prefix().length;
    buffer.scan(
        countsByValue.keySet().stream().map(values::range).toList(),
        Snapshot.Direction.FORWARD,
        1,
        entry -> {
          byte[] key = entry.key();
          byte[] value = Arrays.copyOfRange(key, start, KeyReader.startOfLastText(key));
          return countsByValue.merge(value, 1, Integer::sum) > 0;
        });
    return countsByValue.entrySet().stream()
        .filter(each -> each.getValue() > 1)
        .map(each -> IndexEntries.duplicateMark(each.getKey()))
        .toList();
  }

  private void finish(Index built, long resources) {
    indexWriter.put(built.withPhase(Index.Phase.READY));
    LOG.info(
        "Built the index {} of store {} on {}.",
        built.definition(),
        rows.store(),
        SafeText.count(resources, "resource"));
    if (built.uses(IndexSection.DUPLICATES)) {
      LOG.warn(
          "The unique key {} of store {} has duplicates from before it was declared. \"stagebatch indexes\" lists them.",
          built.definition(),
          rows.store());
    }
  }
}
