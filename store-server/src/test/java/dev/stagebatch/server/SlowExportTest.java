package dev.stagebatch.server;

import static dev.stagebatch.internal.common.Limits.MIB;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.fixtures.Http;
import dev.stagebatch.fixtures.ServerProcess;
import dev.stagebatch.internal.common.Deadline;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

@EnabledIfSystemProperty(named = "stagebatch.long", matches = ".*")
class SlowExportTest {
  private static final String EXPORT = "/v1/stores/s/export";

  /** Part of what the sockets' buffers hold counts as read, so this takes up to a minute. */
  @Test
  void exportsThatAreReadTooSlowlyMakeWayForOthers(@TempDir Path directory) throws Exception {
    try (ServerProcess server =
            ServerProcess.start(List.of(), "--db=jdbc:sqlite:" + directory.resolve("db"));
        Socket first = new Socket();
        Socket second = new Socket()) {
      Http http = new Http(server.url());
      for (int i = 0; i < 8; i++) {
        assertThat(
                http.send("PUT", "/v1/stores/s/batches/" + i, Http.write("r" + i, 4 * MIB))
                    .status())
            .isEqualTo(200);
      }
      List<InputStream> slow = List.of(export(first, server), export(second, server));
      assertThat(http.get(EXPORT).body()).contains("limit of exports");

      // Fast enough that the connections never count as idle.
      Deadline deadline = Deadline.after(Duration.ofMinutes(2));
      int status;
      do {
        Thread.sleep(1000);
        for (InputStream each : slow) {
          assertThat(each.readNBytes(24 * 1024)).isNotEmpty();
        }
        status = http.get(EXPORT).status();
      } while (status == 503 && !deadline.hasPassed());

      assertThat(status).isEqualTo(200);
    }
  }

  private static InputStream export(Socket socket, ServerProcess server) throws IOException {
    socket.setReceiveBufferSize(64 * 1024);
    socket.connect(new InetSocketAddress(InetAddress.getLoopbackAddress(), server.port()));
    String request = "GET " + EXPORT + " HTTP/1.1\r\nHost: localhost\r\n\r\n";
    socket.getOutputStream().write(request.getBytes(StandardCharsets.US_ASCII));
    assertThat(socket.getInputStream().readNBytes(12)).asString().isEqualTo("HTTP/1.1 200");
    return socket.getInputStream();
  }
}
