package dev.stagebatch.store.commit;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.Operation;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.query.Guard;
import dev.stagebatch.internal.query.Range;
import dev.stagebatch.store.rules.Mutation;
import dev.stagebatch.store.rules.Plan;
import dev.stagebatch.store.storage.Head;
import dev.stagebatch.store.storage.Link;
import dev.stagebatch.store.storage.Row;
import dev.stagebatch.store.storage.Rows;
import dev.stagebatch.store.storage.StoreState;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * A store as a group's earlier batches leave it. What the group needs is read up front and its
 * mutations are written at the end, so the round trips do not grow with the number of batches.
 */
final class Overlay implements Rows {
  /** Beyond this many, rows are read as they are needed, to bound memory. */
  private static final int READ_AHEAD = 20_000;

  private final WriteTransaction transaction;
  private final Map<ResourceKey, Optional<Head>> heads = new HashMap<>();
  private final Map<ResourceKey, List<Link>> storedLinks = new HashMap<>();
  private final Map<ResourceKey, Mutation> unwritten = new LinkedHashMap<>();
  private StoreState state;

  Overlay(WriteTransaction transaction, List<Batch> group) {
    this.transaction = transaction;
    this.state = transaction.writer().state();
    readAhead(group);
  }

  void apply(Plan plan, long version) {
    state = state.withVersion(version);
    plan.forEachMutations(
        mutations -> {
          for (Mutation mutation : mutations) {
            unwritten.merge(mutation.key(), mutation, Mutation::then);
            heads.put(
                mutation.key(),
                mutation.content() == null
                    ? Optional.empty()
                    : Optional.of(Head.of(version, mutation.content())));
          }
          if (unwritten.size() > READ_AHEAD) {
            writeNow();
            heads.clear();
          }
        });
  }

  /** Hands the mutations to the transaction. */
  void finish() {
    handOver();
    transaction.setVersion(state.version());
  }

  @Override
  public StoreState state() {
    return state;
  }

  @Override
  public Map<ResourceKey, Head> heads(Collection<ResourceKey> keys) {
    Map<ResourceKey, Head> found = new HashMap<>();
    List<ResourceKey> unread = new ArrayList<>();
    for (ResourceKey key : keys) {
      if (heads.containsKey(key)) {
        heads.get(key).ifPresent(head -> found.put(key, head));
      } else {
        unread.add(key);
      }
    }
    if (!unread.isEmpty()) {
      found.putAll(transaction.writer().heads(unread));
    }
    return found;
  }

  @Override
  public void referrers(Collection<ResourceKey> targets, Predicate<Link> visitor) {
    if (!storedLinks.keySet().containsAll(targets)) {
      writeNow();
      transaction.writer().referrers(targets, visitor);
      return;
    }
    Set<ResourceKey> wanted = Set.copyOf(targets);
    Stream<Link> stored =
        targets.stream()
            .flatMap(target -> requireNonNull(storedLinks.get(target)).stream())
            .filter(link -> !unwritten.containsKey(link.source()));
    Stream<Link> written =
        unwritten.values().stream()
            .flatMap(
                mutation ->
                    mutation.refs().stream()
                        .filter(wanted::contains)
                        .map(target -> new Link(target, mutation.key())));
    for (Link link : Stream.concat(stored, written).toList()) {
      if (!visitor.test(link)) {
        return;
      }
    }
  }

  @Override
  public List<Row> scan(Range range, int limit, Row.Detail detail) {
    if (unwritten.keySet().stream().anyMatch(key -> key.type().equals(range.type()))) {
      writeNow();
    }
    return transaction.writer().scan(range, limit, detail);
  }

  @Override
  public void keepAlive() {
    transaction.writer().keepAlive();
  }

  private void readAhead(List<Batch> group) {
    Set<ResourceKey> keys = new HashSet<>();
    Set<ResourceKey> deleted = new HashSet<>();
    for (Batch batch : group) {
      for (Op op : batch.operations()) {
        keys.add(op.key());
        if (op.content() != null) {
          keys.addAll(op.content().refs());
        } else if (op.kind() == Operation.Kind.DELETE) {
          deleted.add(op.key());
        }
        if (keys.size() > READ_AHEAD) {
          return;
        }
      }
      for (Guard guard : batch.guards()) {
        if (guard instanceof Guard.OnKey on && keys.size() < READ_AHEAD) {
          keys.add(on.key());
        }
      }
    }
    Map<ResourceKey, Head> found = transaction.writer().heads(keys);
    keys.forEach(key -> heads.put(key, Optional.ofNullable(found.get(key))));
    if (!deleted.isEmpty()) {
      readLinksAhead(deleted);
    }
  }

  private void readLinksAhead(Set<ResourceKey> targets) {
    List<Link> links = new ArrayList<>();
    transaction.writer().referrers(targets, link -> links.add(link) && links.size() < READ_AHEAD);
    if (links.size() < READ_AHEAD) {
      targets.forEach(target -> storedLinks.put(target, new ArrayList<>()));
      links.forEach(link -> requireNonNull(storedLinks.get(link.target())).add(link));
    }
  }

  private void writeNow() {
    if (!unwritten.isEmpty()) {
      handOver();
      transaction.flush();
      storedLinks.clear();
    }
  }

  private void handOver() {
    transaction.mutate(unwritten.values());
    for (Mutation mutation : unwritten.values()) {
      if (mutation.addsLinks()) {
        mutation
            .refs()
            .forEach(
                target -> transaction.edits().addedLinks().add(new Link(target, mutation.key())));
      }
    }
    unwritten.clear();
  }
}
