package dev.stagebatch.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.stagebatch.MyClient;
import dev.stagebatch.ResourceType;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.common.Limits;
import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Runs each configuration of the manual in a real nginx, with only its addresses changed. */
@Timeout(60)
class NginxTest {
  private static final ResourceType<String> TEXT =
      ResourceType.of("text", String.class, text -> "a");

  @TempDir Path directory;

  static Stream<String> configurations() throws IOException {
    return Pattern.compile("(?s)```nginx\\R(.*?)```")
        .matcher(Files.readString(Path.of("../docs/databases.md")))
        .results()
        .map(fence -> fence.group(1));
  }

  @ParameterizedTest(name = "[{index}]")
  @MethodSource("configurations")
  void largeRequestsListsAndExportsGetThrough(String configuration) throws Exception {
    Optional<Path> nginx =
        Stream.of(
                (System.getenv("PATH") + File.pathSeparator + "/usr/sbin")
                    .split(File.pathSeparator, -1))
            .map(folder -> Path.of(folder, "nginx"))
            .filter(Files::isExecutable)
            .findFirst();
    assumeTrue(nginx.isPresent(), "nginx is not installed.");
    // Without tokens, the server insists on a host name that it knows.
    try (StoreServer server =
        StoreServer.builder().database(directory.resolve("db")).port(0).start()) {
      int port = freePort();
      Process proxy =
          start(
              nginx.get(),
              configuration
                  .replaceAll(
                      "server \\S+:7070", "server " + URI.create(server.url()).getAuthority())
                  .replace("listen 80;", "listen 127.0.0.1:" + port + ";"));
      try {
        for (String store : List.of("eu-shop", "shop")) {
          use("http://localhost:" + port, store);
        }
      } finally {
        proxy.destroy();
        proxy.waitFor();
      }
    }
  }

  private static void use(String url, String store) {
    String large = "x".repeat(3 * Limits.MIB);
    try (MyClient client = MyClientProvider.at(url).store(store).createClient()) {
      client.write(TEXT, large);
      ByteArrayOutputStream export = new ByteArrayOutputStream();
      ((StoreClient) client).store().admin().export(count -> export);

      assertThat(export.size()).isGreaterThan(large.length());
      assertThat(((StoreClient) client).store().admin().stores("")).contains(store);
    }
  }

  private Process start(Path nginx, String http) throws IOException {
    String paths =
        Stream.of("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
            .map(kind -> kind + "_temp_path " + kind + ";")
            .collect(Collectors.joining());
    Path file =
        Files.writeString(
            directory.resolve("nginx.conf"),
            "daemon off; master_process off; pid pid; error_log stderr; events {} http { access_log off; "
                + paths
                + http
                + "}");
    return new ProcessBuilder(
            nginx.toString(), "-e", "stderr", "-p", directory.toString(), "-c", file.toString())
        .redirectError(ProcessBuilder.Redirect.INHERIT)
        .start();
  }

  private static int freePort() throws IOException {
    try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return socket.getLocalPort();
    }
  }
}
