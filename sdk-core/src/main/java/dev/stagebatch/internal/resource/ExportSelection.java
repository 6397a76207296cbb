package dev.stagebatch.internal.resource;

import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The resources that an export writes.
 *
 * @param types the names of the types; if there are none, all types are exported
 * @param at the version to export, or null for the newest
 */
public record ExportSelection(List<String> types, @Nullable Long at) {
  public static final ExportSelection EVERYTHING = new ExportSelection(List.of(), null);

  public ExportSelection {
    types.forEach(type -> Limits.checkName("type name", type));
  }

  public static ExportSelection read(JsonIn in) {
    List<String> types = List.of();
    Long at = null;
    for (String name : in.object("a selection")) {
      switch (name) {
        case "types" -> types = in.list(JsonIn::string, Limits.IN_VALUES);
        case "at" -> at = in.number();
        default -> in.unknown("types, at");
      }
    }
    return new ExportSelection(types, at);
  }

  public void write(JsonOut out) {
    out.begin().listIfAny("types", types, JsonOut::string);
    if (at != null) {
      out.number("at", at);
    }
    out.end();
  }
}
