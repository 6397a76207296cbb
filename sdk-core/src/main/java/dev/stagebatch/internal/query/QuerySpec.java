package dev.stagebatch.internal.query;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.field.ComparisonOperator;
import dev.stagebatch.internal.field.FieldComparison;
import dev.stagebatch.internal.field.FieldDefinition;
import dev.stagebatch.internal.field.Filter;
import dev.stagebatch.internal.field.SortKey;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.resource.ResourceKeys;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Describes which resources of one type a query selects, and in which order. In JSON, this is the
 * member {@code "range"}. An empty {@code prefix}, {@code after} or {@code through} sets no bound.
 *
 * @param targets if not null, a resource must refer to at least one of these keys
 * @param order the sort keys; if there are none, resources are sorted by id
 * @param after the exclusive start: an id, or a {@link PageCursor} if there are sort keys
 * @param through the inclusive end, in the same form as {@code after}
 */
public record QuerySpec(
    String type,
    @Nullable List<ResourceKey> targets,
    String prefix,
    List<UntypedFieldEquals> where,
    @Nullable Filter filter,
    List<SortKey> order,
    String after,
    String through) {
  public QuerySpec {
    Limits.checkName("type name", type);
    for (String bound : order.isEmpty() ? List.of(prefix, after, through) : List.of(prefix)) {
      if (!bound.isEmpty()) {
        Limits.checkResourceId(bound);
      }
    }
    if (where.size() > Limits.CONDITIONS) {
      throw new IllegalArgumentException(
          "A query may have at most " + Limits.CONDITIONS + " conditions on fields.");
    } else if (order.size() > Limits.ORDERINGS) {
      throw new IllegalArgumentException(
          "A query may have at most 4 orderings, not " + order.size() + ".");
    } else if (targets != null && targets.size() > Limits.IN_VALUES) {
      throw new IllegalArgumentException(
          "referencingAny takes at most 1,000 ids, not " + targets.size() + ". Split the query.");
    }
    Filter.checkComparisons(where.size() + (filter == null ? 0 : filter.comparisons()));
  }

  public static QuerySpec of(String type) {
    return new QuerySpec(type, null, "", List.of(), null, List.of(), "", "");
  }

  public QuerySpec withTargets(List<ResourceKey> keys) {
    return new QuerySpec(type, keys, prefix, where, filter, order, after, through);
  }

  public QuerySpec withPrefix(String start) {
    return new QuerySpec(type, targets, start, where, filter, order, after, through);
  }

  public QuerySpec withOrder(List<SortKey> keys) {
    return new QuerySpec(type, targets, prefix, where, filter, keys, after, through);
  }

  public QuerySpec withAfter(String bound) {
    return new QuerySpec(type, targets, prefix, where, filter, order, bound, through);
  }

  public QuerySpec withThrough(String bound) {
    return new QuerySpec(type, targets, prefix, where, filter, order, after, bound);
  }

  public QuerySpec and(UntypedFieldEquals condition) {
    List<UntypedFieldEquals> more = Stream.concat(where.stream(), Stream.of(condition)).toList();
    return new QuerySpec(type, targets, prefix, more, filter, order, after, through);
  }

  public QuerySpec and(Filter condition) {
    Filter both = filter == null ? condition : Filter.join(true, filter, condition);
    return new QuerySpec(type, targets, prefix, where, both, order, after, through);
  }

  /** Restricts this query to the given ids, as several queries if the ids are too many for one. */
  public List<QuerySpec> amongIds(Collection<String> ids) {
    List<String> all = ids.stream().map(JsonOut::quoted).toList();
    List<QuerySpec> specs = new ArrayList<>();
    for (int from = 0; from < all.size(); from += Limits.IN_VALUES) {
      List<String> some = all.subList(from, Math.min(all.size(), from + Limits.IN_VALUES));
      specs.add(and(new FieldComparison(FieldDefinition.ID, ComparisonOperator.IN, some)));
    }
    return specs;
  }

  /**
   * Returns whether this query has no {@code filter} and no sort keys, and {@code targets} is null
   * or one key. Such results are in id order, which no write can change, so their pages may come
   * from different store versions. {@link #addTo} hashes such a query in a shorter form.
   */
  public boolean isPlain() {
    return filter == null && order.isEmpty() && (targets == null || targets.size() == 1);
  }

  public int comparisons() {
    return where.size() + (filter == null ? 0 : filter.comparisons());
  }

  /** Returns whether the query filters or sorts by any field. */
  public boolean namesFields() {
    return filter != null || !where.isEmpty() || !order.isEmpty();
  }

  /** Returns the lowest id that the bounds allow. Ids never contain NUL, so U+0001 sorts first. */
  public String firstId() {
    String next = (order.isEmpty() ? after : "") + (char) 1;
    return ResourceKeys.ID_ORDER.compare(prefix, next) > 0 ? prefix : next;
  }

  /** Returns the exclusive upper bound on the ids of the query's results, if there is one. */
  public Optional<String> endId() {
    return Stream.concat(
            through.isEmpty() || !order.isEmpty() ? Stream.empty() : Stream.of(through + (char) 1),
            firstIdAfterPrefix().stream())
        .min(ResourceKeys.ID_ORDER);
  }

  /** Omits the values that fields are compared with, so that the text is safe to log. */
  @Override
  public String toString() {
    return type
        + "/"
        + SafeText.printable(prefix)
        + "*"
        + (targets == null ? "" : " referring to " + SafeText.abbreviatedList(targets))
        + where.stream()
            .map(each -> " where " + SafeText.quoted(each.field()))
            .collect(Collectors.joining())
        + (filter == null ? "" : " where " + filter)
        + (order.isEmpty() ? "" : " by " + SafeText.abbreviatedList(order));
  }

  /**
   * Adds this record's components to a digest. Hashing the JSON form instead would make the digest
   * depend on how one Jackson release escapes text.
   */
  public BytesOut addTo(BytesOut hashed) {
    hashed.string(type).string(prefix).string(after).string(through).int32(where.size());
    where.forEach(condition -> hashed.string(condition.field()).string(condition.json()));
    if (isPlain()) {
      return targets == null ? hashed.string("") : hashed.key(targets.get(0));
    }
    hashed.string("*").int32(targets == null ? -1 : targets.size());
    if (targets != null) {
      targets.forEach(hashed::key);
    }
    hashed.int32(order.size());
    order.forEach(key -> key.addTo(hashed));
    if (filter == null) {
      return hashed.string("");
    }
    filter.addTo(hashed);
    return hashed;
  }

  private Optional<String> firstIdAfterPrefix() {
    for (int end = prefix.length(); end > 0; end = prefix.offsetByCodePoints(end, -1)) {
      int last = prefix.codePointBefore(end);
      if (last < Character.MAX_CODE_POINT) {
        int next = last + 1 == Character.MIN_SURROGATE ? Character.MAX_SURROGATE + 1 : last + 1;
        return Optional.of(
            prefix.substring(0, end - Character.charCount(last)) + Character.toString(next));
      }
    }
    return Optional.empty();
  }

  public static QuerySpec read(JsonIn in) {
    String type = null;
    List<ResourceKey> targets = null;
    Filter filter = null;
    List<SortKey> order = List.of();
    String prefix = "";
    List<UntypedFieldEquals> where = List.of();
    String after = "";
    String through = "";
    for (String name : in.object("a range")) {
      switch (name) {
        case "type" -> type = in.string();
        case "referencing", "referencingAny" -> {
          if (targets != null) {
            throw new IllegalArgumentException(
                "A range has either \"referencing\" or \"referencingAny\".");
          }
          targets =
              name.equals("referencing")
                  ? List.of(ResourceKeys.read(in))
                  : in.list(ResourceKeys::read, Limits.IN_VALUES);
        }
        case "idPrefix" -> prefix = in.string();
        case "where" -> where = in.list(UntypedFieldEquals::read, Limits.CONDITIONS);
        case "filter" -> filter = Filter.read(in);
        case "order" -> order = in.list(SortKey::read, Limits.ORDERINGS);
        case "after" -> after = in.string();
        case "through" -> through = in.string();
        default ->
            in.unknown(
                "type, referencing, referencingAny, idPrefix, where, filter, order, after, through");
      }
    }
    QuerySpec spec =
        new QuerySpec(
            JsonIn.required(type, "type"), targets, prefix, where, filter, order, after, through);
    if (!order.isEmpty()) { // fail here, not later under the store's lock
      Stream.of(after, through)
          .filter(bound -> !bound.isEmpty())
          .forEach(bound -> PageCursor.position(spec, bound));
    }
    return spec;
  }

  public static void write(JsonOut out, QuerySpec spec) {
    out.begin().string("type", spec.type);
    if (spec.targets != null && spec.targets.size() == 1) {
      ResourceKeys.write(out.name("referencing"), spec.targets.get(0));
    } else if (spec.targets != null) {
      out.name("referencingAny").list(spec.targets, ResourceKeys::write);
    }
    if (spec.filter != null) {
      spec.filter.write(out.name("filter"));
    }
    out.string("idPrefix", orNull(spec.prefix))
        .listIfAny("where", spec.where, UntypedFieldEquals::write)
        .listIfAny("order", spec.order, SortKey::write)
        .string("after", orNull(spec.after))
        .string("through", orNull(spec.through))
        .end();
  }

  private static @Nullable String orNull(String bound) {
    return bound.isEmpty() ? null : bound;
  }
}
