package dev.stagebatch.internal.query;

import static java.util.Objects.requireNonNull;

import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.Spliterator;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/** Joins lazily fetched pages into one stream. */
public final class PagedStreams {
  private PagedStreams() {}

  /** Streams pages on demand. {@code next} fetches the following page, or returns null if none. */
  public static <P, T> Stream<T> stream(
      Supplier<P> first, Function<P, @Nullable P> next, Function<P, List<T>> items) {
    AtomicReference<Supplier<Optional<P>>> fetch =
        new AtomicReference<>(() -> Optional.of(first.get()));
    return stream(
        () -> {
          Optional<P> page = requireNonNull(fetch.get()).get();
          fetch.set(() -> page.flatMap(last -> Optional.ofNullable(next.apply(last))));
          return page.map(items);
        });
  }

  /** Streams pages on demand, until {@code nextPage} returns an empty {@code Optional}. */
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
