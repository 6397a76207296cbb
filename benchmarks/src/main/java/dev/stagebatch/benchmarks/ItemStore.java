package dev.stagebatch.benchmarks;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.util.List;

/** A system that stores orders and lines durably. Each method is thread-safe. */
interface ItemStore extends AutoCloseable {
  ObjectMapper JSON = new ObjectMapper();

  /** Writes the items atomically. */
  void write(List<Item> items) throws Exception;

  /** Writes very many items in the fastest way that the system has. */
  default void load(List<Item> items) throws Exception {
    write(items);
  }

  /** Reads back how many items there are. */
  long count() throws Exception;

  @Override
  void close();
}
