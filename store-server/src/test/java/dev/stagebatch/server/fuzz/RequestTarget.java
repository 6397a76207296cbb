package dev.stagebatch.server.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonParser;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.store.commit.StoreListener;
import dev.stagebatch.store.engine.Engine;
import dev.stagebatch.store.routes.Reply;
import dev.stagebatch.store.routes.Request;
import dev.stagebatch.store.routes.RequestDispatcher;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.MemoryStorage;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;

/** Feeds Jazzer's input to the routes, as a line "METHOD TARGET" and then the body. */
public final class RequestTarget {
  private static final int INPUTS_PER_ENGINE = 2000;

  private static Engine engine;
  private static int inputs;

  private RequestTarget() {}

  /** Loads the classes, so that instrumenting them does not count as a slow input. */
  public static void fuzzerInitialize() throws IOException {
    answer("PUT s/batches/b\n{\"operations\":[]}".getBytes(UTF_8));
  }

  public static void fuzzerTestOneInput(byte[] input) throws IOException {
    answer(input);
  }

  public static void fuzzerTearDown() {
    if (engine != null) {
      engine.close();
      engine = null;
    }
  }

  /** Returns the status, or throws if it is a server error or the body is not JSON. */
  static int answer(byte[] input) throws IOException {
    String[] parts = new String(input, ISO_8859_1).split("\n", 2);
    String[] line = parts[0].split(" ", 2);
    String body = parts.length < 2 ? "" : parts[1];
    Map<String, String> headers =
        Map.of(
            "Content-Type",
            "application/json",
            "Content-Encoding",
            body.startsWith("\037") ? "gzip" : "identity");
    Reply reply =
        new RequestDispatcher(engine()::store)
            .handle(
                new Request(
                    line[0],
                    "/v1/stores/" + (line.length < 2 ? "" : line[1]),
                    headers::get,
                    new ByteArrayInputStream(body.getBytes(ISO_8859_1))));
    AtomicInteger status = new AtomicInteger();
    ByteArrayOutputStream written = new ByteArrayOutputStream();
    reply.writeTo(
        (code, ignored) -> {
          status.set(code);
          return written;
        });
    if (status.get() >= 500) {
      throw new AssertionError(written.toString(UTF_8));
    }
    try (JsonParser parser = JsonIn.FACTORY.createParser(written.toString(UTF_8))) {
      while (parser.nextToken() != null) {
        parser.finishToken();
      }
    }
    return status.get();
  }

  private static Engine engine() {
    if (engine == null || ++inputs % INPUTS_PER_ENGINE == 0) {
      fuzzerTearDown();
      engine =
          Engine.start(
              new MemoryStorage(), EngineSettings.DEFAULT.inMemoryOnly(), StoreListener.NONE);
      engine.drain(); // so that no long-poll waits
    }
    return engine;
  }
}
