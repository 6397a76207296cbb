package dev.stagebatch.spring.data;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.OperationResult;
import dev.stagebatch.Reads;
import dev.stagebatch.ResourceType;
import dev.stagebatch.Resources;
import dev.stagebatch.Transaction;
import dev.stagebatch.Versioned;
import dev.stagebatch.spring.internal.RepositoryClient;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.springframework.dao.DuplicateKeyException;
import org.springframework.dao.OptimisticLockingFailureException;
import org.springframework.data.domain.Persistable;

/**
 * Saves and deletes one type's entities, each call as one atomic request.
 *
 * <p>Outside a transaction, the store compares an entity's version as it applies the request. In a
 * transaction, this class reads the stored version and compares it at once, so that the caller gets
 * Spring's exception even in a block. That read also guards the commit against a later change.
 */
final class EntityWriter<T> {
  private final RepositoryClient client;
  private final EntityType<T> entity;
  private final ResourceType<T> type;

  EntityWriter(RepositoryClient client, EntityType<T> entity) {
    this.client = client;
    this.entity = entity;
    this.type = entity.writtenType;
  }

  /** Returns the entities with their ids and versions. Mutable ones are changed in place. */
  <S extends T> List<S> saveAll(List<S> entities) {
    Optional<Transaction> tx = client.joinTransaction();
    Iterator<Object> newIds =
        newIds(
            tx.map(Reads.class::cast).orElse(client),
            entities.stream().filter(entity::isNew).count());
    tx.ifPresent(open -> prefetchVersions(open, entities));
    BatchRequest.Builder request = BatchRequest.builder();
    List<S> saved = new ArrayList<>();
    List<Long> versions = new ArrayList<>();
    for (S each : entities) {
      Optional<Long> expected = entity.versionOf(each);
      boolean getsAnId = entity.isNew(each);
      S identified = getsAnId ? entity.withId(each, newIds.next()) : each;
      String id = entity.resourceIdOf(identified);
      entity.checkNeedsNoNewId(id);
      if (getsAnId) {
        request.create(type, identified);
      } else if (entity.isVersioned() ? expected.isEmpty() : saysItIsNew(each)) {
        tx.ifPresent(open -> checkAbsent(open, id));
        request.create(type, identified);
      } else if (expected.isPresent() && tx.isEmpty()) {
        request.update(type, identified, expected.get());
      } else {
        expected.ifPresent(version -> checkVersion(tx.orElseThrow(), id, version));
        request.write(type, identified);
      }
      saved.add(identified);
      versions.add(
          tx.isEmpty() || getsAnId || !entity.isVersioned() ? 0 : storedVersion(tx.get(), id));
    }
    return withVersions(saved, apply(tx, request.build()).orElse(versions));
  }

  /** Deletes the entities that have an id. A null version counts as 0, which only "absent" has. */
  void deleteAll(List<? extends T> entities) {
    Optional<Transaction> tx = client.joinTransaction();
    tx.ifPresent(open -> prefetchVersions(open, entities));
    BatchRequest.Builder request = BatchRequest.builder();
    for (T each : entities) {
      if (!entity.isNew(each)) {
        String id = entity.resourceIdOf(each);
        long expected = entity.versionOf(each).orElse(0L);
        if (entity.isVersioned() && tx.isEmpty()) {
          request.delete(type, id, expected);
        } else {
          tx.filter(any -> entity.isVersioned())
              .ifPresent(open -> checkVersion(open, id, expected));
          request.delete(type, id);
        }
      }
    }
    apply(tx, request.build());
  }

  void deleteAllById(List<String> ids) {
    BatchRequest.Builder request = BatchRequest.builder();
    ids.forEach(id -> request.delete(type, id));
    apply(client.joinTransaction(), request.build());
  }

  /** Returns the new versions if the request has reached the store, and the entities hold any. */
  private Optional<List<Long>> apply(Optional<Transaction> tx, BatchRequest request) {
    if (request.operations().isEmpty()) {
      return Optional.empty();
    } else if (tx.isPresent() || !entity.isVersioned()) {
      tx.map(Resources.class::cast).orElse(client).apply(request);
      return Optional.empty();
    }
    return Optional.of(
        client.executeBatchRequest(request).results().map(OperationResult::version).toList());
  }

  /**
   * Generates ids. Numbers are tested before any entity gets one: if a failed save left a taken id
   * in a mutable entity, saving that entity again would overwrite the id's owner.
   */
  private Iterator<Object> newIds(Reads reads, long count) {
    List<Object> ids =
        Stream.generate(() -> entity.idKind.generate(client, type.name())).limit(count).toList();
    if (entity.idKind.isNumber() && count > 0) {
      Set<String> taken = reads.findAll(type, ids.stream().map(Object::toString).toList()).keySet();
      if (!taken.isEmpty()) {
        throw new DuplicateKeyException(
            "Nothing was saved: the sequence '%s' gave the id of %s, which exists. Raise the sequence to the highest stored id, by importing the line {\"op\":\"sequence\",\"id\":\"%s\",\"last\":HIGHEST}."
                .formatted(type, type.key(taken.iterator().next()), type));
      }
    }
    return ids.iterator();
  }

  /** Reads all the resources in one request. The transaction then remembers their versions. */
  private void prefetchVersions(Transaction tx, List<? extends T> entities) {
    if (entity.isVersioned() && entities.size() > 1) {
      tx.findAll(
          type,
          entities.stream().filter(each -> !entity.isNew(each)).map(entity::resourceIdOf).toList());
    }
  }

  private static boolean saysItIsNew(Object entity) {
    return entity instanceof Persistable<?> persistable && persistable.isNew();
  }

  /** Without this check, the entity would get the existing resource's version, and so own it. */
  private void checkAbsent(Transaction tx, String id) {
    if (tx.find(type, id).isPresent()) {
      throw new DuplicateKeyException("The entity is new, but " + type.key(id) + " exists.");
    }
  }

  private void checkVersion(Transaction tx, String id, long expected) {
    long stored = storedVersion(tx, id);
    if (stored != expected) {
      throw new OptimisticLockingFailureException(
          "The entity has version %s, but %s %s. Read it again."
              .formatted(
                  expected,
                  type.key(id),
                  stored == 0 ? "does not exist" : "has version " + stored));
    }
  }

  private long storedVersion(Transaction tx, String id) {
    return tx.findVersioned(type, id).map(Versioned::version).orElse(0L);
  }

  private <S extends T> List<S> withVersions(List<S> saved, List<Long> versions) {
    for (int i = 0; i < saved.size(); i++) {
      saved.set(i, entity.withVersion(saved.get(i), versions.get(i)));
    }
    return saved;
  }
}
