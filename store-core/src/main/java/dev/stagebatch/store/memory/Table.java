package dev.stagebatch.store.memory;

import java.util.Comparator;
import java.util.Deque;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** A sorted map that notes how to undo each change. */
final class Table<K, V> {
  private final NavigableMap<K, V> rows;
  private final Deque<Runnable> undo;

  Table(Comparator<? super K> order, Deque<Runnable> undo) {
    this.rows = new TreeMap<>(order);
    this.undo = undo;
  }

  /** Returns the rows, for reading. */
  NavigableMap<K, V> rows() {
    return rows;
  }

  Optional<V> get(K key) {
    return Optional.ofNullable(rows.get(key));
  }

  void put(K key, V value) {
    remember(key, rows.put(key, value));
  }

  void remove(K key) {
    remember(key, rows.remove(key));
  }

  private void remember(K key, @Nullable V before) {
    undo.push(() -> rows.compute(key, (same, undone) -> before));
  }
}
