package dev.stagebatch.internal.feed;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.resource.ResourceKeys;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * A request for the first page of changes in the commits {@code from} to {@code through},
 * inclusive. Changes are sorted by version and then by key.
 *
 * @param type if not null, only changes to resources of this type are returned
 * @param after if not null, the first commit's changes start after this key
 */
public record ChangesRequest(
    long from, long through, @Nullable String type, @Nullable ResourceKey after, Detail detail) {
  /** The most versions in one request. This bounds the work if few changes have {@code type}. */
  public static final int MAX_VERSIONS = 1000;

  /** What each change holds besides its key, version and effect. */
  public enum Detail {
    KEYS,
    /** The values before and after the change. */
    VALUES,
    /** The value and the references before the change. */
    UNDO
  }

  public ChangesRequest {
    if (from < 1 || through < from || through - from >= MAX_VERSIONS) {
      throw new IllegalArgumentException(
          "\"from\" and \"through\" must span 1 to 1,000 versions from 1 up, not %s to %s."
              .formatted(from, through));
    }
    if (type != null) {
      Limits.checkName("type name", type);
    }
  }

  /** Returns the request for the changes that follow {@code last}. */
  public ChangesRequest continueAfter(ChangeEntry last) {
    return new ChangesRequest(last.version(), through, type, last.key(), detail);
  }

  public static ChangesRequest read(JsonIn in) {
    Long from = null;
    Long through = null;
    String type = null;
    ResourceKey after = null;
    Detail detail = Detail.VALUES;
    for (String name : in.object("a request for changes")) {
      switch (name) {
        case "from" -> from = in.number();
        case "through" -> through = in.number();
        case "type" -> type = in.string();
        case "after" -> after = ResourceKeys.read(in);
        case "detail" -> detail = detail(in.string());
        default -> in.unknown("from, through, type, after, detail");
      }
    }
    long first = JsonIn.required(from, "from");
    return new ChangesRequest(first, through == null ? first : through, type, after, detail);
  }

  public void write(JsonOut out) {
    out.begin().number("from", from).number("through", through).string("type", type);
    if (after != null) {
      ResourceKeys.write(out.name("after"), after);
    }
    out.string("detail", detail.name().toLowerCase(Locale.ROOT)).end();
  }

  private static Detail detail(String text) {
    return switch (text) {
      case "keys" -> Detail.KEYS;
      case "values" -> Detail.VALUES;
      case "undo" -> Detail.UNDO;
      default ->
          throw new IllegalArgumentException(
              "\"detail\" must be keys, values or undo, not " + SafeText.quoted(text) + ".");
    };
  }
}
