package dev.stagebatch.internal.batch;

import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.query.Guard;
import java.util.List;

/** What one request carries: a whole batch, or one part of a staged one. */
public record Batch(List<Op> operations, List<Guard> guards) {
  public static Batch read(JsonIn in) {
    List<Op> operations = null;
    List<Guard> guards = List.of();
    for (String name : in.object("a batch")) {
      switch (name) {
        case "operations" -> operations = in.list(Op::read);
        case "guards" -> guards = in.list(Guard::read);
        default -> in.unknown("operations, guards");
      }
    }
    return new Batch(JsonIn.required(operations, "operations"), guards);
  }

  public void write(JsonOut out) {
    out.begin()
        .name("operations")
        .list(operations, Op::write)
        .listIfAny("guards", guards, Guard::write)
        .end();
  }
}
