package dev.stagebatch.compatibility.recorder;

import dev.stagebatch.server.StoreServer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;

/** Writes the files of one release, with the client and the server on its class path. */
public final class Recorder {
  public static final String REQUESTS = "requests.jsonl.gz";
  public static final String SQLITE = "sqlite.db";
  public static final String POSTGRESQL = "postgresql.sql";
  public static final String ROCKSDB = "rocksdb.zip";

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
    Path directory = recorder.scratch.resolve("rocksdb");
    recorder.database("rocksdb:" + directory, ROCKSDB, zip -> Archives.pack(directory, zip));
  }

  /** Returns the name of the recording that goes with a database's file. */
  public static String auditOf(String database) {
    return database.replaceFirst("\\..*", "-audit.jsonl.gz");
  }

  private void requests() throws Exception {
    Instant start = Instant.now();
    try (StoreServer server = Servers.start(scratch.resolve("tour.db").toString(), scratch)) {
      List<Exchange> tour = record(server, user -> Tour.main(new String[] {user.url()}));
      Exchange.write(
          Placeholders.forIdentities(Placeholders.forTimesSince(start, tour)),
          target.resolve(REQUESTS));
    }
  }

  private void database(String database, String name, Step<Path> save) throws Exception {
    List<Exchange> tour = new ArrayList<>();
    try (StoreServer server = Servers.start(database, scratch)) {
      tour.addAll(record(server, LibraryTour::run));
    }
    // At this restart, RocksDB moves the library's data to table and blob files. The shop's data
    // stays in the write-ahead log, so the recorded directory has all three kinds of file.
    try (StoreServer server = Servers.start(database, scratch)) {
      tour.addAll(record(server, Tour::small));
      Submissions.leaveAtShutdownOf(server);
    }
    save.take(target.resolve(name));
    Instant reopened = Instant.now();
    try (StoreServer server = Servers.start(database, scratch)) {
      List<Exchange> audit = record(server, user -> Audit.run(user, tour));
      Exchange.write(Placeholders.forTimesSince(reopened, audit), target.resolve(auditOf(name)));
    }
  }

  private static List<Exchange> record(StoreServer server, Step<User> visit) throws Exception {
    try (RecordingProxy proxy = new RecordingProxy(server.url())) {
      visit.take(new User(proxy.url()));
      return proxy.exchanges();
    }
  }

  /**
   * The tests restore the dump through JDBC, which knows neither COPY blocks nor psql's own
   * commands, into an embedded PostgreSQL that is built without LZ4.
   */
  private static void dump(Path file) throws Exception {
    String sql =
        User.run(
            new ProcessBuilder(
                "pg_dump",
                "--inserts",
                "--no-owner",
                "--no-privileges",
                "--no-toast-compression",
                "--encoding=UTF8"));
    Files.writeString(file, sql.replaceAll("(?m)^\\\\(un)?restrict .*\n", ""));
  }

  private interface Step<T> {
    void take(T argument) throws Exception;
  }
}
