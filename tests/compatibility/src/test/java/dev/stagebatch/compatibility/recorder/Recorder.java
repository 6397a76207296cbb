package dev.stagebatch.compatibility.recorder;

import dev.stagebatch.server.StoreServer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Writes the files of one release, with the client and the server on its class path. */
public final class Recorder {
  public static final String REQUESTS = "requests.jsonl.gz";
  public static final String SQLITE = "sqlite.db";
  public static final String POSTGRESQL = "postgresql.sql";

  private final Path target;
  private final Path scratch;

  private Recorder(Path target, Path scratch) {
    this.target = target;
    this.scratch = scratch;
  }

  /** Takes the target directory, a scratch one, and the JDBC URL of the one in PGDATABASE. */
  public static void main(String[] arguments) throws Exception {
    Recorder recorder = new Recorder(Path.of(arguments[0]), Path.of(arguments[1]));
    recorder.requests();
    Path file = recorder.scratch.resolve(SQLITE);
    recorder.database(file.toString(), SQLITE, copy -> Files.copy(file, copy));
    recorder.database(arguments[2], POSTGRESQL, Recorder::dump);
  }

  /** Returns the name of the recording that goes with a database's file. */
  public static String auditOf(String database) {
    return database.replaceFirst("\\..*", "-audit.jsonl.gz");
  }

  private void requests() throws Exception {
    try (StoreServer server = Servers.start(scratch.resolve("tour.db").toString(), scratch)) {
      Exchange.write(
          record(server, user -> Tour.main(new String[] {user.url()})), target.resolve(REQUESTS));
    }
  }

  private void database(String database, String name, Step<Path> save) throws Exception {
    List<Exchange> tour;
    try (StoreServer server = Servers.start(database, scratch)) {
      tour = record(server, Tour::small);
      Submissions.leaveAtShutdownOf(server);
    }
    save.take(target.resolve(name));
    try (StoreServer server = Servers.start(database, scratch)) {
      Exchange.write(record(server, user -> Audit.run(user, tour)), target.resolve(auditOf(name)));
    }
  }

  private static List<Exchange> record(StoreServer server, Step<User> visit) throws Exception {
    try (RecordingProxy proxy = new RecordingProxy(server.url())) {
      visit.take(new User(proxy.url()));
      return proxy.exchanges();
    }
  }

  /** JDBC knows neither COPY blocks nor psql's own commands. */
  private static void dump(Path file) throws Exception {
    String sql =
        User.run(
            new ProcessBuilder(
                "pg_dump", "--inserts", "--no-owner", "--no-privileges", "--encoding=UTF8"));
    Files.writeString(file, sql.replaceAll("(?m)^\\\\(un)?restrict .*\n", ""));
  }

  private interface Step<T> {
    void take(T argument) throws Exception;
  }
}
