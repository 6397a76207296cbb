package dev.stagebatch.compatibility.recorder;

import dev.stagebatch.server.StoreServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import okio.ByteString;

/** Starts a server with the settings that both the recorder and the tests need. */
public final class Servers {
  static final String WRITER = "may-write-every-store";
  static final String READER = "may-read-the-shop";
  static final String ADMIN = "may-drop-every-store";
  static final String ADMIN_NAME = "librarian@example.org";
  static final int MAX_OPERATIONS = 100;

  /** Expiry dates and commit times are stored, and generated ids hold their time. */
  private static final Duration CENTURY = Duration.ofDays(36_500);

  private Servers() {}

  public static StoreServer start(String database, Path scratch) throws IOException {
    String grants =
        grant(WRITER, "* write")
            + grant(READER, "shop read")
            + grant(ADMIN, "* admin name=" + ADMIN_NAME);
    return StoreServer.builder()
        .port(0)
        .database(database)
        .tokens(Files.writeString(scratch.resolve("tokens.txt"), grants))
        .retention(CENTURY)
        .history(CENTURY)
        .idleTimeout(CENTURY)
        .maxOperations(MAX_OPERATIONS)
        .start();
  }

  private static String grant(String token, String access) {
    return "sha256:" + ByteString.encodeUtf8(token).sha256().hex() + " " + access + "\n";
  }
}
