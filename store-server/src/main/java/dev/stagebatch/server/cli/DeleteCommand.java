package dev.stagebatch.server.cli;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.QuerySpec;
import dev.stagebatch.internal.resource.StoredResource;
import dev.stagebatch.server.cli.remote.ResourceParameters;
import dev.stagebatch.server.cli.remote.StoreAtVersion;
import dev.stagebatch.server.cli.terminal.ProcessContext;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Implements {@code stagebatch delete}, which deletes a resource and perhaps its referrers. */
@Command(
    name = "delete",
    description = "Deletes a resource, and prints the batch's id for undo.",
    sortOptions = false,
    footer = {
      "%nExample: stagebatch delete customer c-1 --cascade --dry-run",
      RemoteStoreCommand.TOKEN
    })
final class DeleteCommand extends BatchApplyingCommand {
  @Mixin private ResourceParameters resource = new ResourceParameters();

  @Option(
      names = "--cascade",
      description = "Also deletes everything that refers to it, directly or not.")
  private boolean cascade;

  DeleteCommand(ProcessContext process, RequestSizeLimit requestSize) {
    super(process, requestSize);
  }

  @Override
  int run(StoreClient client) {
    ResourceKey key = resource.key();
    StoreAtVersion store = StoreAtVersion.of(client, null);
    StoredResource root = store.find(key).orElse(null);
    if (root == null) {
      return sayAbsent(key);
    }
    Map<String, Long> counts = new TreeMap<>();
    return apply(
        client.store(),
        "delete",
        upload ->
            forEachToDelete(
                store,
                root,
                found -> {
                  counts.merge(found.key().type(), 1L, Long::sum);
                  // The version protects a resource that has meanwhile stopped referring to these.
                  upload.accept(new Op.Delete(found.key(), found.version(), List.of()));
                }),
        status ->
            (dryRun ? "Would delete " : "Deleted ") + key + (cascade ? inAll(counts) : "") + ".",
        cascade
            ? "Others have changed these resources meanwhile. Run the delete again."
            : "To also delete everything that refers to it, add --cascade.");
  }

  /** Searches breadth first, and keeps only the keys in memory. */
  private void forEachToDelete(
      StoreAtVersion store, StoredResource root, Consumer<StoredResource> action) {
    action.accept(root);
    List<String> types = cascade ? typesOf(store.store()) : List.of();
    List<ResourceKey> found = new ArrayList<>(List.of(root.key()));
    Set<ResourceKey> seen = new HashSet<>(found);
    for (int searched = 0; searched < found.size(); ) {
      List<ResourceKey> targets =
          List.copyOf(found.subList(searched, Math.min(found.size(), searched + Limits.IN_VALUES)));
      searched += targets.size();
      for (String referrerType : types) {
        store
            .query(QuerySpec.of(referrerType).withTargets(targets), Long.MAX_VALUE)
            .filter(referrer -> seen.add(referrer.key()))
            .forEachOrdered(action.andThen(referrer -> found.add(referrer.key())));
      }
    }
  }

  private static List<String> typesOf(Store store) {
    return byName(after -> List.copyOf(store.admin().types(after).counts().keySet()), name -> name)
        .toList();
  }

  private static String inAll(Map<String, Long> counts) {
    return counts.entrySet().stream()
        .map(each -> String.format(Locale.ROOT, "%s %,d", each.getKey(), each.getValue()))
        .collect(
            Collectors.joining(
                ", ",
                " and its referrers, %s in all: "
                    .formatted(
                        SafeText.count(counts.values().stream().reduce(0L, Long::sum), "resource")),
                ""));
  }
}
