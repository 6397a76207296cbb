package dev.stagebatch.internal.query;

import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.Spliterator;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/** Joins lazily fetched pages into one stream. */
public final class Pages {
  private Pages() {}

  /** Calls {@code nextPage} only when the stream needs an element, until it returns nothing. */
  public static <T> Stream<T> stream(Supplier<Optional<List<T>>> nextPage) {
    return StreamSupport.stream(
        new Spliterator<T>() {
          private Iterator<T> page = Collections.emptyIterator();

          @Override
          public boolean tryAdvance(Consumer<? super T> action) {
            while (!page.hasNext()) {
              Optional<List<T>> next = nextPage.get();
              if (next.isEmpty()) {
                return false;
              }
              page = next.get().iterator();
            }
            action.accept(page.next());
            return true;
          }

          @Override
          public @Nullable Spliterator<T> trySplit() {
            return null;
          }

          @Override
          public long estimateSize() {
            return Long.MAX_VALUE;
          }

          @Override
          public int characteristics() {
            return ORDERED | NONNULL;
          }
        },
        false);
  }
}
