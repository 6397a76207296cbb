package dev.stagebatch.internal.batch;

import dev.stagebatch.Effect;
import dev.stagebatch.OperationResult;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.resource.ResourceKeys;
import java.util.List;

/** Reads and writes operation results as JSON. */
public final class OperationResultJson {
  private OperationResultJson() {}

  public static List<OperationResult> readPage(JsonIn in) {
    return in.listIn("results", OperationResultJson::read);
  }

  public static void writePage(JsonOut out, List<OperationResult> results) {
    out.begin().name("results").list(results, OperationResultJson::write).end();
  }

  static OperationResult read(JsonIn in) {
    String type = null;
    String id = null;
    Effect effect = null;
    Long version = null;
    for (String name : in.object("a result")) {
      switch (name) {
        case "type" -> type = in.string();
        case "id" -> id = in.string();
        case "effect" -> effect = in.constant(Effect.class);
        case "version" -> version = in.number();
        default -> in.skip();
      }
    }
    return new OperationResult(
        ResourceKeys.required(type, id),
        JsonIn.required(effect, "effect"),
        JsonIn.required(version, "version"));
  }

  static void write(JsonOut out, OperationResult result) {
    ResourceKeys.writeMembers(out.begin(), result.key())
        .string("effect", result.effect().name())
        .number("version", result.version())
        .end();
  }
}
