package dev.stagebatch.internal.query;

import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.resource.StoredResource;
import dev.stagebatch.internal.totals.ResultGroup;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The response to a {@link ReadByKeysRequest} or a {@link QueryRequest}.
 *
 * @param version the store version that was read
 * @param unread how many keys at the end of the request were left unread to keep the response small
 * @param count how many resources a query counted or skipped; null if it asked for neither
 * @param groups the totals or groups, if the query asked for them
 * @param next the {@code after} bound for the query's next page, or null on the last page
 * @param newer whether the data may have changed after {@link ReadConsistency#since()}
 * @param conflictKeys the keys of the guards that failed; if there are any, nothing was read
 */
public record ReadResponse(
    long version,
    List<StoredResource> resources,
    long unread,
    @Nullable Long count,
    List<ResultGroup> groups,
    @Nullable String next,
    boolean newer,
    List<ConflictKey> conflictKeys) {
  /** Creates a response without groups. */
  public ReadResponse(
      long version,
      List<StoredResource> resources,
      long unread,
      @Nullable Long count,
      @Nullable String next,
      boolean newer,
      List<ConflictKey> conflictKeys) {
    this(version, resources, unread, count, List.of(), next, newer, conflictKeys);
  }

  public long countOrZero() {
    return count == null ? 0 : count;
  }

  public static ReadResponse read(JsonIn in) {
    Long version = null;
    List<StoredResource> resources = null;
    long unread = 0;
    Long count = null;
    List<ResultGroup> groups = List.of();
    String next = null;
    boolean newer = false;
    List<ConflictKey> conflictKeys = List.of();
    for (String name : in.object("a reading")) {
      switch (name) {
        case "version" -> version = in.number();
        case "resources" -> resources = in.list(StoredResource::read);
        case "unread" -> unread = in.number();
        case "count" -> count = in.number();
        case "groups" -> groups = in.list(ResultGroup::read);
        case "next" -> next = in.string();
        case "newer" -> newer = in.flag();
        case "contended" -> conflictKeys = in.list(ConflictKey::read);
        default -> in.skip();
      }
    }
    return new ReadResponse(
        JsonIn.required(version, "version"),
        JsonIn.required(resources, "resources"),
        unread,
        count,
        groups,
        next,
        newer,
        conflictKeys);
  }

  public void write(JsonOut out) {
    out.begin().number("version", version).name("resources").list(resources, StoredResource::write);
    if (unread > 0) {
      out.number("unread", unread);
    }
    if (count != null) {
      out.number("count", count);
    }
    out.listIfAny("groups", groups, ResultGroup::write)
        .string("next", next)
        .flag("newer", newer)
        .listIfAny("contended", conflictKeys, ConflictKey::write)
        .end();
  }
}
