package dev.stagebatch.compatibility;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.compatibility.recorder.User;
import dev.stagebatch.fixtures.ServerProcess;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.server.StoreServer;
import java.io.File;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/** Release 0.2.0 knows no former paths and no defaults, and may still run on either side. */
@EnabledIfSystemProperty(named = "stagebatch.long", matches = ".*")
class FormerPathsAcrossReleasesTest {
  private static final ResourceType<Member> MEMBER =
      ResourceType.of("member", Member.class, Member::id);
  private static final Field<String> EMAIL = Field.of("email", String.class);
  private static final Field<Long> VISITS = Field.of("visits", Long.class);
  private static String releasedJar;

  @TempDir Path scratch;

  record Member(String id, String email, long visits) {}

  /** A service from before the rename. It runs on the released jar. */
  static final class OldService {
    record OldMember(String id, String mail) {}

    private OldService() {}

    public static void main(String[] args) {
      Field<String> mail = Field.of("mail", String.class);
      ResourceType<OldMember> type =
          ResourceType.of("member", OldMember.class, OldMember::id).unique(mail);
      try (MyClient client = MyClientProvider.at(args[0]).createClient()) {
        client.write(type, new OldMember("b", "bob@x"));
        System.out.println("found " + client.count(Query.of(type).where(mail.is("bob@x"))));
        client.write(type, new OldMember("c", "ada@x"));
      } catch (BatchRejectedException e) {
        System.out.println("clashes with " + e.violations().get(0).related().orElseThrow());
      }
    }
  }

  @BeforeAll
  static void buildTheRelease() throws Exception {
    String jars = User.run(new ProcessBuilder("../../scripts/build-release.sh", "f6394cd"));
    releasedJar = Path.of(jars.strip(), "stagebatch.jar").toString();
  }

  @Test
  void itsServerRefusesThemWithTheRemedyAndServesFieldsWithoutThem() {
    try (ServerProcess released =
            ServerProcess.start(command("serve", "--port=0", "--db=" + scratch.resolve("db")));
        MyClient client = MyClientProvider.at(released.url()).createClient()) {
      client.write(MEMBER.unique(EMAIL), new Member("a", "ada@x", 1));
      client.increment(MEMBER, "a", VISITS, 1L);
      client.require(MEMBER, "a", VISITS.is(2L));

      for (Field<Long> field : List.of(VISITS.formerly("count"), VISITS.orElse(1L))) {
        Stream.<ThrowingCallable>of(
                () -> client.count(Query.of(MEMBER).where(field.is(2L))),
                () -> client.page(Query.of(MEMBER).orderBy(field.ascending()).limit(1)),
                () -> client.write(MEMBER.index(field), new Member("b", "bob@x", 1)),
                () -> client.increment(MEMBER, "a", field, 1L),
                () -> client.require(MEMBER, "a", field.is(2L)))
            .forEach(
                call -> assertThatThrownBy(call).hasMessageContaining("upgrade the server first"));
      }

      assertThat(
              client.query(Query.of(MEMBER).where(EMAIL.atLeast("")).orderBy(VISITS.ascending())))
          .containsExactly(new Member("a", "ada@x", 2));
    }
  }

  @Test
  void itsSdkIsHeldToSuchAKeyAndItsCommandListsAndDropsIt() throws Exception {
    Field<String> renamed = EMAIL.formerly("mail");
    try (StoreServer today = StoreServer.builder().database(scratch.resolve("db")).port(0).start();
        MyClient client = MyClientProvider.at(today.url()).createClient()) {
      client.write(MEMBER.unique(renamed).index(VISITS.orElse(0L)), new Member("a", "ada@x", 1));
      String classPath = releasedJar + File.pathSeparator + "target/test-classes";
      String url = "--url=" + today.url();

      String told =
          User.run(
              new ProcessBuilder(
                  User.java(), "-cp", classPath, OldService.class.getName(), today.url()));

      assertThat(told.lines()).containsExactly("found 1", "clashes with member/a");
      assertThat(client.count(Query.of(MEMBER).where(renamed.is("bob@x")))).isEqualTo(1);
      // It makes up the names itself, from the members that it knows.
      assertThat(User.run(command("indexes", url))).contains("member(email)", "member(visits)");
      User.run(command("indexes", url, "--drop=member(email formerly mail)"));
      assertThat(User.run(command("indexes", url))).doesNotContain("member(email");
    }
  }

  private static ProcessBuilder command(String... arguments) {
    List<String> line = new ArrayList<>(List.of(User.java(), "-jar", releasedJar));
    line.addAll(List.of(arguments));
    return new ProcessBuilder(line);
  }
}
