package dev.stagebatch.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.compatibility.recorder.User;
import dev.stagebatch.fixtures.RewriteRace;
import dev.stagebatch.fixtures.ServerProcess;
import dev.stagebatch.fixtures.Verification;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.server.StoreServer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/** The jar of release 0.2.0 corrupts a RocksDB store, and today's code repairs it. */
@EnabledIfSystemProperty(named = "stagebatch.long", matches = ".*")
@Timeout(value = 15, unit = TimeUnit.MINUTES)
class ReleasedCorruptionTest {
  private static final Query<RewriteRace.Member> BY_INDEX =
      Query.of(RewriteRace.USER).where(RewriteRace.EMAIL.atLeast(""));

  @TempDir Path scratch;

  @Test
  void itIsFoundAndRepairedWithTheSameExport() throws Exception {
    String database = "rocksdb:" + scratch.resolve("data");
    String jars = User.run(new ProcessBuilder("../../scripts/build-release.sh", "f6394cd"));
    String jar = Path.of(jars.strip(), "stagebatch.jar").toString();
    Path before;
    try (ServerProcess released =
            ServerProcess.start(
                new ProcessBuilder(
                    User.java(), "-jar", jar, "serve", "--port=0", "--db", database));
        MyClient client = MyClientProvider.at(released.url()).createClient()) {
      RewriteRace.run(client, 10);
      before = export(released.url(), "before.jsonl");
    }

    Verification found = Verification.of(database);
    Verification repaired = Verification.of(database, "--repair");
    System.out.println(repaired.output());

    assertThat(found.exitCode()).as(found.output()).isEqualTo(1);
    assertThat(found.output())
        .contains(
            "history: It is broken at version",
            "index: An entry of user/zz in the index user(email) should not be there.",
            "from user/zz should not be there.");
    assertThat(repaired.exitCode()).as(repaired.output()).isZero();
    Verification.assertSound(database);
    try (StoreServer today = StoreServer.builder().database(database).port(0).start();
        MyClient client = MyClientProvider.at(today.url()).createClient()) {
      assertThat(Files.mismatch(before, export(today.url(), "after.jsonl"))).isEqualTo(-1);
      assertThat(client.count(BY_INDEX)).isEqualTo(RewriteRace.USERS);
    }
  }

  private Path export(String url, String name) throws Exception {
    Path file = scratch.resolve(name);
    Process export =
        ServerProcess.command(List.of(), "export", "--url", url)
            .redirectOutput(file.toFile())
            .redirectError(ProcessBuilder.Redirect.INHERIT)
            .start();
    assertThat(export.waitFor()).isZero();
    assertThat(file).isNotEmptyFile();
    return file;
  }
}
