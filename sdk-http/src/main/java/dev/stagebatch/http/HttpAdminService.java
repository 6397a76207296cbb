package dev.stagebatch.http;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.feed.FollowerStatus;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.protocol.AdminService;
import dev.stagebatch.internal.protocol.Route;
import dev.stagebatch.internal.query.IndexStatus;
import dev.stagebatch.internal.query.ReadGuard;
import dev.stagebatch.internal.resource.ExportSelection;
import dev.stagebatch.internal.resource.ResourceKeys;
import dev.stagebatch.internal.resource.ResourceWithReferences;
import dev.stagebatch.internal.resource.TypeCounts;
import java.io.OutputStream;
import java.util.List;
import java.util.function.Function;
import java.util.function.LongFunction;

/** Implements the administrative calls, such as listing, dropping and exporting, over HTTP. */
record HttpAdminService(HttpStore store, StoreEndpoint endpoint) implements AdminService {
  @Override
  public List<IndexStatus> indexes() {
    return store.send(endpoint.call(Route.INDEXES, JsonReplyReader.of(IndexStatus::readAll)));
  }

  @Override
  public List<IndexStatus> dropIndexes(String name) {
    return store.send(
        endpoint
            .call(Route.DROP_INDEXES, JsonReplyReader.of(IndexStatus::readAll))
            .sending(out -> out.begin().string("name", name).end()));
  }

  @Override
  public List<String> stores(String after) {
    return list(Route.STORES, after, in -> in.listIn("stores", JsonIn::string));
  }

  @Override
  public TypeCounts types(String after) {
    return list(Route.TYPES, after, TypeCounts::read);
  }

  @Override
  public ResourceWithReferences describe(ResourceKey key) {
    return store.send(
        endpoint
            .call(Route.DESCRIBE, JsonReplyReader.of(ResourceWithReferences::read))
            .sending(out -> ResourceKeys.write(out, key)));
  }

  @Override
  public List<Status> unfinished(String after) {
    return list(Route.UNFINISHED, after, in -> in.listIn("batches", Status::read));
  }

  @Override
  public Status drop(String dropId) {
    return store.send(
        endpoint.call(Route.DROP, HttpBatchService.statusOf(dropId), dropId).changing(dropId));
  }

  @Override
  public List<FollowerStatus> followers(String after) {
    return list(Route.FOLLOWERS, after, in -> in.listIn("followers", FollowerStatus::read));
  }

  @Override
  public boolean dropFollower(String name) {
    return store.send(
        endpoint.call(
            Route.DROP_FOLLOWER,
            JsonReplyReader.of(in -> in.singleMember("dropped", JsonIn::flag)),
            ReadGuard.OnFollower.checkName(name)));
  }

  @Override
  public void export(ExportSelection selection, LongFunction<OutputStream> target) {
    ExportDownload download = new ExportDownload(target);
    StoreCallSpec<Long> call =
        selection.equals(ExportSelection.EVERYTHING) // released servers have only this route
            ? endpoint.call(Route.EXPORT, download)
            : endpoint.call(Route.EXPORT_SELECTION, download).sending(selection::write);
    store.send(call.streaming());
  }

  private <T> T list(Route route, String after, Function<JsonIn, T> page) {
    StoreCallSpec<T> call = endpoint.call(route, JsonReplyReader.of(page));
    return store.send(after.isEmpty() ? call : call.withParameter(after));
  }
}
