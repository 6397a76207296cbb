package dev.stagebatch.server.access;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.internal.protocol.AccessLevel;
import dev.stagebatch.internal.protocol.ProblemException;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TokenAuthenticatorTest {
  /** The SHA-256 of "abc", from FIPS 180. */
  private static final String ABC =
      "sha256:ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";

  private Path file;

  @BeforeEach
  void name(@TempDir Path directory) {
    file = directory.resolve("tokens");
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void aFileFromAnEditorIsReadAndCanBeAddedTo(String charset) throws IOException {
    String text = "\uFEFF# Jürgen\r\n\r\n  " + ABC + "\tshop  READ # billing";
    Files.writeString(file, text, Charset.forName(charset));
    TokenAuthenticator tokens = TokenAuthenticator.open(file);
    String added = TokenFile.issue(file, TokenGrant.of("shop", "write", null));

    assertThat(answer(tokens, added, true)).isEqualTo("ok");
    assertThat(answer(tokens, "abc", false)).isEqualTo("ok");
    assertThat(answer(tokens, "abc", true)).isEqualTo("forbidden");
  }

  @Test
  @DisabledOnOs(OS.WINDOWS)
  void aNewFileIsPrivateAndItsContentOpensNothing() throws IOException {
    String token = TokenFile.issue(file, TokenGrant.of("*", "write", null));
    String line = Files.readString(file);
    assertThat(line).doesNotContain(token);
    assertThat(answer(TokenAuthenticator.open(file), line.substring(7, 71), false))
        .isEqualTo("unauthenticated");
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(file)))
        .isEqualTo("rw-------");
  }

  @Test
  void oneTokenMayHaveSeveralGrants() throws IOException {
    Files.writeString(file, ABC + " shop write\n" + ABC + " * read\n");
    assertThat(answer(TokenAuthenticator.open(file), "abc", true)).isEqualTo("ok");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "sbt_secret shop write",
        ABC + " shop",
        ABC + " shop writ",
        ABC + " sh* write",
        ABC + " shop read write",
        ABC + "0 shop write"
      })
  void aBrokenLineStopsAStartAndIsNotQuoted(String line) throws IOException {
    Files.writeString(file, "# first\n" + line);
    assertThatThrownBy(() -> TokenAuthenticator.open(file))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("line 2")
        .hasMessageNotContaining("secret");
    assertThatThrownBy(() -> TokenFile.issue(file, TokenGrant.of("*", "read", null)))
        .hasMessageContaining("line 2");
    assertThat(file).hasContent("# first\n" + line);
  }

  @Test
  void anEditThatBreaksTheFileStillRevokesAndKeepsTheOthers() throws IOException {
    String revoked = TokenFile.issue(file, TokenGrant.of("shop", "write", null));
    TokenAuthenticator tokens = TokenAuthenticator.open(file);
    assertThat(answer(tokens, revoked, true)).isEqualTo("ok");

    Files.writeString(file, "oops\n" + ABC + " shop write");

    await().until(() -> answer(tokens, revoked, true).equals("unauthenticated"));
    assertThat(answer(tokens, "abc", true)).isEqualTo("ok");
  }

  @Test
  void anEmptyOrMissingFileLetsNobodyIn() throws IOException {
    String token = TokenFile.issue(file, TokenGrant.of("shop", "write", null));
    TokenAuthenticator tokens = TokenAuthenticator.open(file);
    assertThat(answer(tokens, token, false)).isEqualTo("ok");
    byte[] content = Files.readAllBytes(file);

    Files.delete(file);
    await().until(() -> answer(tokens, token, false).equals("unavailable"));
    Files.createFile(file);
    assertThat(answer(tokens, token, false)).isEqualTo("unauthenticated");
    assertThat(answer(tokens, "", false)).isEqualTo("unauthenticated");
    Files.write(file, content);
    assertThat(answer(tokens, token, false)).isEqualTo("ok");
  }

  private static String answer(TokenAuthenticator tokens, String token, boolean writing) {
    try {
      tokens
          .authenticate("Bearer " + token)
          .check("shop", writing ? AccessLevel.WRITE : AccessLevel.READ);
      return "ok";
    } catch (ProblemException refusal) {
      return refusal.code().text();
    }
  }
}
