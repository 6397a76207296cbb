package dev.stagebatch.internal.batch;

import dev.stagebatch.internal.field.IndexDefinition;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.query.ReadGuard;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * The operations and guards of a whole batch, or of one part of a staged batch.
 *
 * @param indexes indexes that the store should build if it lacks them; not in the {@link
 *     Fingerprint}
 */
public record Batch(List<Op> operations, List<ReadGuard> guards, List<IndexDefinition> indexes) {
  /** Creates a batch that declares the indexes of its operations' resource types. */
  public Batch(List<Op> operations, List<ReadGuard> guards) {
    this(operations, guards, indexesOf(operations));
  }

  public static Batch read(JsonIn in) {
    List<Op> operations = null;
    List<ReadGuard> guards = List.of();
    List<IndexDefinition> indexes = List.of();
    for (String name : in.object("a batch")) {
      switch (name) {
        case "operations" -> operations = in.list(Op::read);
        case "guards" -> guards = in.list(ReadGuard::read);
        case "indexes" -> indexes = in.list(IndexDefinition::read);
        default -> in.unknown("operations, guards, indexes");
      }
    }
    return new Batch(JsonIn.required(operations, "operations"), guards, indexes);
  }

  public void write(JsonOut out) {
    out.begin()
        .name("operations")
        .list(operations, Op::write)
        .listIfAny("guards", guards, ReadGuard::write)
        .listIfAny("indexes", indexes, IndexDefinition::write)
        .end();
  }

  private static List<IndexDefinition> indexesOf(List<Op> operations) {
    Set<IndexDefinition> all = new LinkedHashSet<>();
    List<IndexDefinition> last = List.of();
    for (Op op : operations) {
      if (!op.indexes().equals(last)) {
        last = op.indexes();
        all.addAll(last);
      }
    }
    return List.copyOf(all);
  }
}
