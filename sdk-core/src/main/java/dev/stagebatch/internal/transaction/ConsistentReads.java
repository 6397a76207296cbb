package dev.stagebatch.internal.transaction;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.TransactionConflictException;
import dev.stagebatch.internal.staging.PartSize;
import dev.stagebatch.internal.wire.Consistency;
import dev.stagebatch.internal.wire.Contended;
import dev.stagebatch.internal.wire.Found;
import dev.stagebatch.internal.wire.Guard;
import dev.stagebatch.internal.wire.Keys;
import dev.stagebatch.internal.wire.Limits;
import dev.stagebatch.internal.wire.Lookup;
import dev.stagebatch.internal.wire.Range;
import dev.stagebatch.internal.wire.Reading;
import dev.stagebatch.internal.wire.Scan;
import dev.stagebatch.internal.wire.Store;
import dev.stagebatch.internal.wire.Texts;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * An attempt's reads from the store, which together always show one state that existed: the one at
 * {@code version}. A read that the store vouches is no newer costs nothing extra. Any other is
 * repeated with all guards, and if they hold, the attempt moves on to that read's version.
 */
final class ConsistentReads {
  private final Store store;
  private final PartSize partSize;
  private final Map<ResourceKey, Optional<Found>> known = new HashMap<>();
  private final List<Guard> guards = new ArrayList<>();
  private @Nullable Long version;
  private List<Contended> contended = List.of();

  ConsistentReads(Store store, PartSize partSize) {
    this.store = store;
    this.partSize = partSize;
  }

  List<Guard> guards() {
    return guards;
  }

  /** Returns what doomed the attempt, or nothing if it is sound. */
  List<Contended> contended() {
    return contended;
  }

  void checkSound() {
    if (!contended.isEmpty()) {
      throw new TransactionConflictException(
          "What this transaction read has changed: " + Texts.some(contended) + ".");
    }
  }

  Optional<Found> get(ResourceKey key) {
    load(List.of(key));
    return requireNonNull(known.get(key));
  }

  void load(Collection<ResourceKey> keys) {
    checkSound();
    List<ResourceKey> missing =
        keys.stream().filter(key -> !known.containsKey(key)).distinct().toList();
    for (int done = 0; done < missing.size(); ) {
      List<ResourceKey> asked =
          partSize.first(
              missing.subList(done, Math.min(missing.size(), done + Limits.KEYS_PER_READ)),
              Keys::size);
      Reading reading = consistently(consistency -> store.read(new Lookup(asked, consistency)));
      reading.resources().forEach(found -> known.put(found.key(), Optional.of(found)));
      for (ResourceKey key : asked.subList(0, asked.size() - (int) reading.unread())) {
        Optional<Found> found = known.computeIfAbsent(key, absent -> Optional.empty());
        guards.add(new Guard.OnKey(key, found.map(Found::version).orElse(0L)));
        done++;
      }
    }
  }

  Reading page(Range range, long limit) {
    checkSound();
    Reading page = consistently(consistency -> store.query(new Scan(range, limit, consistency)));
    Range covered = page.next() == null ? range : range.withThrough(page.next());
    guards.add(new Guard.OnRange(covered, page.resources().size(), page.version()));
    return page;
  }

  private Reading consistently(Function<Consistency, Reading> read) {
    Reading reading = read.apply(new Consistency(version, List.of()));
    if (reading.newer()) {
      reading = withAllGuards(read);
    } else if (version != null) {
      return reading;
    }
    version = reading.version();
    return reading;
  }

  private Reading withAllGuards(Function<Consistency, Reading> read) {
    List<Guard> some = partSize.first(guards, Guard::size);
    Reading reading = read.apply(new Consistency(null, List.copyOf(some)));
    doomIfAny(reading.contended());
    // The rest are checked in later snapshots, so they must also not have changed since the read.
    for (int done = some.size(); done < guards.size(); done += some.size()) {
      some = partSize.first(guards.subList(done, guards.size()), Guard::size);
      Reading check =
          store.read(new Lookup(List.of(), new Consistency(reading.version(), List.copyOf(some))));
      doomIfAny(check.contended());
      doomIfAny(
          check.newer() ? some.stream().map(Guard::contended).distinct().toList() : List.of());
    }
    return reading;
  }

  private void doomIfAny(List<Contended> failed) {
    contended = failed;
    checkSound();
  }
}
