package dev.stagebatch.compatibility.recorder;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.MyClient;
import dev.stagebatch.http.MyClientProvider;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** Reaches one server in the three ways that there are: the SDK, the command, and plain HTTP. */
public record User(String url, String token) {
  public User(String url) {
    this(url, Servers.WRITER);
  }

  /** The administrator's token has a name, which commits show as their author. */
  User asAdmin() {
    return new User(url, Servers.ADMIN);
  }

  public MyClient client(String store) {
    return provider(store).createClient();
  }

  MyClientProvider provider(String store) {
    return MyClientProvider.at(url).store(store).token(token);
  }

  /** Runs the command from the jar that is first on the class path, and returns its output. */
  String command(String... arguments) throws IOException, InterruptedException {
    String jar = System.getProperty("java.class.path").split(File.pathSeparator, -1)[0];
    List<String> line = new ArrayList<>(List.of(java(), "-jar", jar));
    line.addAll(List.of(arguments));
    line.addAll(List.of("--url", url));
    ProcessBuilder builder = new ProcessBuilder(line);
    builder.environment().put("STAGEBATCH_TOKEN", token);
    return run(builder);
  }

  /** Sends what the SDK would not. The path begins with the store's name. */
  Exchange.Reply http(String method, String path, String body) throws IOException {
    Map<String, String> headers =
        Map.of("Authorization", "Bearer " + token, "Content-Type", "application/json");
    return new Exchange.Request(method, "/v1/stores/" + path, headers, body).sendTo(url);
  }

  /** Returns the listing of a store's indexes, once none of them is still being built. */
  String awaitIndexes(String store) throws IOException, InterruptedException {
    for (int attempt = 0; attempt < 600; attempt++) {
      Exchange.Reply listing = http("GET", store + "/indexes", "");
      if (!listing.pending()) {
        return listing.body();
      }
      Thread.sleep(100);
    }
    throw new AssertionError("The indexes of " + store + " were not built within a minute");
  }

  public static String java() {
    return Path.of(System.getProperty("java.home"), "bin", "java").toString();
  }

  /** Returns the standard output of a program that must succeed. */
  public static String run(ProcessBuilder program) throws IOException, InterruptedException {
    Process process = program.redirectError(ProcessBuilder.Redirect.INHERIT).start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    if (process.waitFor() != 0) {
      throw new AssertionError(program.command() + " exited with " + process.exitValue());
    }
    return output;
  }

  static void expect(Object actual, Object expected) {
    if (!Objects.equals(actual, expected)) {
      throw new AssertionError("Expected " + expected + ", but got " + actual);
    }
  }

  static void expectToContain(String actual, String part) {
    if (!actual.contains(part)) {
      throw new AssertionError("Expected " + part + " in " + actual);
    }
  }

  static <X extends RuntimeException> X expectFailure(Class<X> type, Runnable call) {
    try {
      call.run();
    } catch (RuntimeException e) {
      if (e.getClass() != type) {
        throw e;
      }
      return type.cast(e);
    }
    throw new AssertionError("Expected a " + type.getSimpleName() + ", but the call succeeded");
  }
}
