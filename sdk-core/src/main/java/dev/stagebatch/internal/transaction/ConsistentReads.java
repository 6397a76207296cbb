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
import dev.stagebatch.internal.query.QueryRequest;
import dev.stagebatch.internal.query.QuerySpec;
import dev.stagebatch.internal.query.ReadByKeysRequest;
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
 * Makes all reads of one {@link TransactionAttempt} show the store at a single version. For each
 * read it records a {@link ReadGuard}, with which the store can check that the data is unchanged.
 *
 * <p>For example, a block reads A while the store is at version 10, so the attempt is at version
 * 10. Someone else commits version 11. The block then reads B, and the request also asks whether B
 * may have changed since version 10. There are three cases:
 *
 * <ul>
 *   <li>B is unchanged. The attempt stays at version 10, and needs no extra request.
 *   <li>B has changed, but A has not. The read is repeated with the guard on A, which holds. Both
 *       values are valid at version 11, so the attempt moves on to version 11.
 *   <li>Both have changed, so the guard fails. The attempt is <em>outdated</em>: it stays at
 *       version 10, and reads B and all later data from the history. A read-only block still
 *       succeeds, but a block that writes is retried. If version 10 has expired, the attempt is
 *       <em>doomed</em>: the read throws, and the block is retried.
 * </ul>
 */
final class ConsistentReads {
  private final Store store;
  private final RequestSizeLimit requestSize;
  private final Map<ResourceKey, Optional<StoredResource>> known = new HashMap<>();
  private final List<ReadGuard> guards = new ArrayList<>();

  /** Maps the query for a next page to the index in {@code guards} of its earlier pages' guard. */
  private final Map<QuerySpec, Integer> extendableGuards = new HashMap<>();

  private final Set<ResourceKey> keysAsked = new LinkedHashSet<>();

  /** Keys that earlier attempts read, to be fetched with this attempt's first read by key. */
  private List<ResourceKey> toPrefetch = List.of();

  /** Resources fetched at {@code version}. Each gets a guard only when the block reads it. */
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
   * Adds these keys to the attempt's first read by key. A block that reads them one by one then
   * needs only one round trip, so shorter blocks have less time to cause it another conflict.
   */
  void prefetch(Collection<ResourceKey> keys) {
    toPrefetch = List.copyOf(keys);
  }

  /** Returns the keys that the block asked for, even if the read failed. */
  Set<ResourceKey> keysAsked() {
    return keysAsked;
  }

  /** Returns the conflicts found so far: data that has changed since this attempt read it. */
  List<ConflictKey> contended() {
    return contended;
  }

  /** Returns whether the attempt must be abandoned, usually because its version has expired. */
  boolean isDoomed() {
    return doomed;
  }

  /** Returns whether anything read so far has changed, asking the store if necessary. */
  boolean isOutdated() {
    if (contended.isEmpty() && !guards.isEmpty()) {
      withAllGuards(
          consistency -> store.reads().read(new ReadByKeysRequest(List.of(), consistency)));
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
   * Moves the attempt to the version of its own {@link BlockTransaction#commitUpTo early commit},
   * and rebuilds the guards at that version. The commit has checked the old guards, so all earlier
   * reads are valid at that version.
   */
  void renewAt(long committed, Set<ResourceKey> ownWritesRead, ConflictKey toReportOnFailure) {
    keysAsked.addAll(ownWritesRead);
    Stream.of(known, fetched, extendableGuards).forEach(Map::clear);
    guards.removeIf(ReadGuard.OnKey.class::isInstance);
    version = committed;
    contended = List.of(toReportOnFailure); // makes the reads below use that version
    try {
      guards.replaceAll(guard -> recounted(((ReadGuard.OnQuery) guard).spec()));
      load(List.copyOf(keysAsked));
      contended = List.of();
    } catch (StoreException e) {
      doomed = true;
    }
  }

  void checkNotDoomed() {
    if (doomed) {
      throw conflict();
    }
  }

  Optional<StoredResource> get(ResourceKey key) {
    load(List.of(key));
    return requireNonNull(known.get(key));
  }

  /** Reads like {@link #get}, and also fetches the references, which other reads leave out. */
  Optional<StoredResource> getWithRefs(ResourceKey key) {
    checkNotDoomed();
    keysAsked.add(key);
    Optional<StoredResource> found = known.get(key);
    if (found == null || found.filter(stored -> stored.refs() == null).isPresent()) {
      found =
          consistently(
                  consistency ->
                      store.reads().read(ReadByKeysRequest.withRefs(List.of(key), consistency)))
              .resources()
              .stream()
              .findFirst();
      fetched.remove(key);
      remember(key, found);
    }
    return found;
  }

  void load(Collection<ResourceKey> keys) {
    checkNotDoomed();
    keysAsked.addAll(keys);
    keys.stream().filter(fetched::containsKey).forEach(this::markRead);
    List<ResourceKey> missing =
        keys.stream().filter(key -> !known.containsKey(key)).distinct().toList();
    if (missing.isEmpty()) {
      return;
    }
    List<ResourceKey> wanted =
        Stream.concat(missing.stream(), toPrefetch.stream()).distinct().toList();
    toPrefetch = List.of();
    for (int done = 0; done < missing.size(); ) {
      int end = done + fetch(wanted.subList(done, wanted.size()));
      missing.subList(done, Math.min(end, missing.size())).forEach(this::markRead);
      done = end;
    }
  }

  /**
   * Reads and guards one page of a query. If the store may have to sort, later pages are read at
   * this attempt's version and extend the first page's guard. The store then sorts the results
   * once, and checks one guard.
   */
  ReadResponse page(QueryRequest request, boolean isLaterPage) {
    checkNotDoomed();
    Integer extended = isLaterPage ? extendableGuards.remove(request.spec()) : null;
    ReadResponse page = extended == null ? newest(request) : atOwnVersionOrNewest(request);
    QuerySpec spec = request.spec();
    long count = page.countOrZero() + page.resources().size();
    int index = extended == null ? guards.size() : extended;
    if (extended != null && guards.remove(index) instanceof ReadGuard.OnQuery earlier) {
      spec = earlier.spec();
      count += earlier.count();
    }
    String next = page.next();
    guards.add(
        index,
        new ReadGuard.OnQuery(spec.withThrough(next == null ? "" : next), count, page.version()));
    if (next != null && !spec.isPlain()) {
      extendableGuards.put(request.spec().withAfter(next), index);
    }
    return page;
  }

  private ReadGuard recounted(QuerySpec spec) {
    ReadResponse count = newest(QueryRequest.count(spec, Long.MAX_VALUE, List.of()));
    return new ReadGuard.OnQuery(spec, count.countOrZero(), count.version());
  }

  private ReadResponse newest(QueryRequest request) {
    return consistently(consistency -> store.reads().query(request.with(consistency)));
  }

  private ReadResponse atOwnVersionOrNewest(QueryRequest request) {
    try {
      return store.reads().query(request.with(ReadConsistency.at(requireNonNull(version))));
    } catch (HistoryExpiredException | IllegalArgumentException e) {
      // The version has expired, or was lost when the store was restored from a backup.
      return newest(request);
    }
  }

  /** Fetches as many leading keys as fit in one request and response, and returns how many. */
  private int fetch(List<ResourceKey> keys) {
    List<ResourceKey> asked = requestSize.firstToRead(keys);
    ReadResponse response =
        consistently(consistency -> store.reads().read(new ReadByKeysRequest(asked, consistency)));
    int answered = asked.size() - (int) response.unread();
    asked.subList(0, answered).forEach(key -> fetched.put(key, Optional.empty()));
    response.resources().forEach(found -> fetched.put(found.key(), Optional.of(found)));
    return answered;
  }

  private void markRead(ResourceKey key) {
    remember(key, requireNonNull(fetched.remove(key)));
  }

  private void remember(ResourceKey key, Optional<StoredResource> found) {
    if (known.put(key, found) == null) {
      guards.add(new ReadGuard.OnKey(key, found.map(StoredResource::version).orElse(0L)));
    }
  }

  private ReadResponse consistently(Function<ReadConsistency, ReadResponse> read) {
    if (!contended.isEmpty()) {
      return atOwnVersion(read);
    }
    ReadResponse response = read.apply(new ReadConsistency(version, List.of()));
    if (response.newer()) {
      response = withAllGuards(read);
      if (!contended.isEmpty()) {
        return atOwnVersion(read);
      }
    } else if (version != null) {
      return response;
    }
    version = response.version();
    fetched.clear();
    return response;
  }

  /** Reads with all guards, and records those that fail. If any fails, the response is unusable. */
  private ReadResponse withAllGuards(Function<ReadConsistency, ReadResponse> read) {
    List<ReadGuard> chunk = requestSize.first(guards, ReadGuard::size);
    ReadResponse response = read.apply(new ReadConsistency(null, List.copyOf(chunk)));
    contended = response.conflictKeys();
    // Guards that did not fit in that request are checked in later snapshots, so their data must
    // also be unchanged since the read's version.
    for (int done = chunk.size();
        done < guards.size() && contended.isEmpty();
        done += chunk.size()) {
      chunk = requestSize.first(guards.subList(done, guards.size()), ReadGuard::size);
      ReadResponse check =
          store
              .reads()
              .read(
                  new ReadByKeysRequest(
                      List.of(), new ReadConsistency(response.version(), List.copyOf(chunk))));
      contended =
          check.conflictKeys().isEmpty() && check.newer()
              ? chunk.stream().map(ReadGuard::conflictKey).distinct().toList()
              : check.conflictKeys();
    }
    return response;
  }

  private ReadResponse atOwnVersion(Function<ReadConsistency, ReadResponse> read) {
    try {
      return read.apply(ReadConsistency.at(requireNonNull(version)));
    } catch (HistoryExpiredException | IllegalArgumentException e) {
      // The version has expired, or was lost when the store was restored from a backup.
      doomed = true;
      throw conflict();
    }
  }

  private TransactionConflictException conflict() {
    return new TransactionConflictException(
        "This transaction cannot go on at the version that it reads, and what it read has changed: "
            + SafeText.abbreviatedList(contended)
            + ".");
  }
}
