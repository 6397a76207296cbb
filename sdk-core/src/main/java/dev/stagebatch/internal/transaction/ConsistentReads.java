package dev.stagebatch.internal.transaction;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.HistoryExpiredException;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.StoreException;
import dev.stagebatch.TransactionConflictException;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.ConflictKey;
import dev.stagebatch.internal.query.LookupRequest;
import dev.stagebatch.internal.query.QueryRequest;
import dev.stagebatch.internal.query.QuerySpec;
import dev.stagebatch.internal.query.ReadConsistency;
import dev.stagebatch.internal.query.ReadGuard;
import dev.stagebatch.internal.query.ReadResponse;
import dev.stagebatch.internal.resource.StoredResource;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * An attempt's reads from the store, which together always show one state that existed: the one at
 * {@code version}. A read that the store vouches is no newer costs nothing extra. Any other is
 * repeated with all guards, and if they hold, the attempt moves on to that read's version. If not,
 * it is outdated: it stays at its version, and reads the history from then on.
 */
final class ConsistentReads {
  private final Store store;
  private final RequestSizeLimit requestSize;
  private final Map<ResourceKey, Optional<StoredResource>> known = new HashMap<>();
  private final List<ReadGuard> guards = new ArrayList<>();

  /** The places of the guards that a further page would extend, by the range that is left. */
  private final Map<QuerySpec, Integer> openGuards = new HashMap<>();

  private final Set<ResourceKey> keysAsked = new LinkedHashSet<>();

  /** Keys that earlier attempts read, and that this one has not yet asked for. */
  private List<ResourceKey> expected = List.of();

  /** Resources as they are at {@code version}. Each becomes a guard only if the block reads it. */
  private final Map<ResourceKey, Optional<StoredResource>> fetched = new HashMap<>();

  private @Nullable Long version;
  private List<ConflictKey> contended = List.of();
  private boolean doomed;

  ConsistentReads(Store store, RequestSizeLimit requestSize) {
    this.store = store;
    this.requestSize = requestSize;
  }

  List<ReadGuard> guards() {
    return guards;
  }

  /**
   * Fetches these along with the first read by key. A block that reads them one by one is then
   * exposed to other writers for one round trip, like a short block, and so does not starve.
   */
  void expect(Collection<ResourceKey> keys) {
    expected = List.copyOf(keys);
  }

  /** Returns the keys that the block asked for, those of a read that failed included. */
  Set<ResourceKey> keysAsked() {
    return keysAsked;
  }

  /** Returns what is known to have changed since it was read. */
  List<ConflictKey> contended() {
    return contended;
  }

  /** Tells whether the attempt cannot go on, mostly because its version is no longer kept. */
  boolean isDoomed() {
    return doomed;
  }

  boolean isOutdated() {
    if (contended.isEmpty() && !guards.isEmpty()) {
      withAllGuards(consistency -> store.reads().read(new LookupRequest(List.of(), consistency)));
    }
    return !contended.isEmpty();
  }

  void abandonIfAny(List<ConflictKey> changed) {
    if (!changed.isEmpty()) {
      contended = changed;
      doomed = true;
      throw conflict();
    }
  }

  /**
   * Goes on after the attempt has itself committed some of its writes. That commit has checked the
   * guards, so all that was read holds at its version, and is guarded anew as it is there.
   */
  void renewAt(long committed, Set<ResourceKey> ownWritesRead, ConflictKey toReportOnFailure) {
    keysAsked.addAll(ownWritesRead);
    Stream.of(known, fetched, openGuards).forEach(Map::clear);
    guards.removeIf(ReadGuard.OnKey.class::isInstance);
    version = committed;
    contended = List.of(toReportOnFailure); // which also keeps the reads at that version
    try {
      guards.replaceAll(guard -> recounted(((ReadGuard.OnRange) guard).range()));
      load(List.copyOf(keysAsked));
      contended = List.of();
    } catch (StoreException e) {
      doomed = true;
    }
  }

  void checkSound() {
    if (doomed) {
      throw conflict();
    }
  }

  Optional<StoredResource> get(ResourceKey key) {
    load(List.of(key));
    return requireNonNull(known.get(key));
  }

  void load(Collection<ResourceKey> keys) {
    checkSound();
    keysAsked.addAll(keys);
    keys.stream().filter(fetched::containsKey).forEach(this::markRead);
    List<ResourceKey> missing =
        keys.stream().filter(key -> !known.containsKey(key)).distinct().toList();
    if (missing.isEmpty()) {
      return;
    }
    List<ResourceKey> wanted =
        Stream.concat(missing.stream(), expected.stream()).distinct().toList();
    expected = List.of();
    for (int done = 0; done < missing.size(); ) {
      int end = done + fetch(wanted.subList(done, wanted.size()));
      missing.subList(done, Math.min(end, missing.size())).forEach(this::markRead);
      done = end;
    }
  }

  /**
   * Reads a page. Where the store may have to sort, a later page comes from this attempt's version,
   * and extends the guard of the one before. So a stream is sorted once and checked once.
   */
  ReadResponse page(QueryRequest scan, boolean goesOn) {
    checkSound();
    Integer extended = goesOn ? openGuards.remove(scan.range()) : null;
    ReadResponse page = extended == null ? newest(scan) : unlessExpired(scan);
    QuerySpec range = scan.range();
    long count = page.passed() + page.resources().size();
    int place = extended == null ? guards.size() : extended;
    if (extended != null && guards.remove(place) instanceof ReadGuard.OnRange earlier) {
      range = earlier.range();
      count += earlier.count();
    }
    String next = page.next();
    guards.add(
        place,
        new ReadGuard.OnRange(range.withThrough(next == null ? "" : next), count, page.version()));
    if (next != null && !range.isPlain()) {
      openGuards.put(scan.range().withAfter(next), place);
    }
    return page;
  }

  private ReadGuard recounted(QuerySpec range) {
    ReadResponse count =
        newest(new QueryRequest(range, 0, Long.MAX_VALUE, true, List.of(), ReadConsistency.NONE));
    return new ReadGuard.OnRange(range, count.passed(), count.version());
  }

  private ReadResponse newest(QueryRequest scan) {
    return consistently(consistency -> store.reads().query(scan.with(consistency)));
  }

  private ReadResponse unlessExpired(QueryRequest scan) {
    try {
      return store.reads().query(scan.with(ReadConsistency.at(requireNonNull(version))));
    } catch (HistoryExpiredException | IllegalArgumentException e) { // the latter after a restore
      return newest(scan);
    }
  }

  /** Fetches as many of the first keys as one request and its reply hold, and counts them. */
  private int fetch(List<ResourceKey> keys) {
    List<ResourceKey> asked = requestSize.firstToRead(keys);
    ReadResponse reading =
        consistently(consistency -> store.reads().read(new LookupRequest(asked, consistency)));
    int answered = asked.size() - (int) reading.unread();
    asked.subList(0, answered).forEach(key -> fetched.put(key, Optional.empty()));
    reading.resources().forEach(found -> fetched.put(found.key(), Optional.of(found)));
    return answered;
  }

  private void markRead(ResourceKey key) {
    Optional<StoredResource> found = requireNonNull(fetched.remove(key));
    known.put(key, found);
    guards.add(new ReadGuard.OnKey(key, found.map(StoredResource::version).orElse(0L)));
  }

  private ReadResponse consistently(Function<ReadConsistency, ReadResponse> read) {
    if (!contended.isEmpty()) {
      return atOwnVersion(read);
    }
    ReadResponse reading = read.apply(new ReadConsistency(version, List.of()));
    if (reading.newer()) {
      reading = withAllGuards(read);
      if (!contended.isEmpty()) {
        return atOwnVersion(read);
      }
    } else if (version != null) {
      return reading;
    }
    version = reading.version();
    fetched.clear();
    return reading;
  }

  /** Notes which guards have failed. If any has, the reading is of no use. */
  private ReadResponse withAllGuards(Function<ReadConsistency, ReadResponse> read) {
    List<ReadGuard> some = requestSize.first(guards, ReadGuard::size);
    ReadResponse reading = read.apply(new ReadConsistency(null, List.copyOf(some)));
    contended = reading.contended();
    // The rest are checked in later snapshots, so they must also not have changed since the read.
    for (int done = some.size(); done < guards.size() && contended.isEmpty(); done += some.size()) {
      some = requestSize.first(guards.subList(done, guards.size()), ReadGuard::size);
      ReadResponse check =
          store
              .reads()
              .read(
                  new LookupRequest(
                      List.of(), new ReadConsistency(reading.version(), List.copyOf(some))));
      contended =
          check.contended().isEmpty() && check.newer()
              ? some.stream().map(ReadGuard::contended).distinct().toList()
              : check.contended();
    }
    return reading;
  }

  private ReadResponse atOwnVersion(Function<ReadConsistency, ReadResponse> read) {
    try {
      return read.apply(ReadConsistency.at(requireNonNull(version)));
    } catch (HistoryExpiredException | IllegalArgumentException e) { // the latter after a restore
      doomed = true;
      throw conflict();
    }
  }

  private TransactionConflictException conflict() {
    return new TransactionConflictException(
        "This transaction cannot go on at the version that it reads, and what it read has changed: "
            + SafeText.some(contended)
            + ".");
  }
}
