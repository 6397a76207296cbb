package dev.stagebatch.simulation.model;

/** One operation of a batch. */
public sealed interface Write {
  String key();

  /** Returns what the operation leaves of a value, whatever rule it breaks. Null means absent. */
  default Item appliedTo(Item old) {
    return old;
  }

  /** Returns the version that the resource must have before the batch, or null for any. */
  default Long expectedVersion() {
    return null;
  }

  /** A write or, with a version, an update. */
  record Put(String key, Item item, Long expectedVersion) implements Write {
    @Override
    public Item appliedTo(Item old) {
      return item;
    }
  }

  record Create(String key, Item item) implements Write {
    @Override
    public Item appliedTo(Item old) {
      return item;
    }
  }

  record CreateIfAbsent(String key, Item item) implements Write {
    @Override
    public Item appliedTo(Item old) {
      return old == null ? item : old;
    }
  }

  /** The write that a block's {@code set} makes. The value may be null. */
  record Assign(String key, FieldSpec field, Object value) implements Write {
    @Override
    public Item appliedTo(Item old) {
      return old == null ? null : old.assigned(field, value);
    }
  }

  record Delete(String key, Long expectedVersion) implements Write {
    @Override
    public Item appliedTo(Item old) {
      return null;
    }
  }

  record Check(String key, Long expectedVersion) implements Write {}

  record Add(String key, FieldSpec field, long amount) implements Write {
    @Override
    public Item appliedTo(Item old) {
      return old == null ? null : old.plus(field, amount).orElse(old);
    }
  }

  record Require(String key, Criterion criterion) implements Write {}
}
