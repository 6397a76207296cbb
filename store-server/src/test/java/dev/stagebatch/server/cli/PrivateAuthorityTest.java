package dev.stagebatch.server.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.server.StoreServer;
import dev.stagebatch.server.cli.terminal.ExitCodes;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.security.cert.Certificate;
import okhttp3.tls.HeldCertificate;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PrivateAuthorityTest {
  private static final String PASSWORD = "secret";

  @TempDir Path folder;

  @Test
  void cacertTrustsTheAuthoritiesInAPemFileAndNoOthers() throws Exception {
    HeldCertificate authority = new HeldCertificate.Builder().certificateAuthority(0).build();
    HeldCertificate other = new HeldCertificate.Builder().certificateAuthority(0).build();
    String bundle =
        "\uFEFF# ours\n"
            + other.certificatePem()
            + other.privateKeyPkcs8Pem()
            + authority.certificatePem();

    try (StoreServer server =
        StoreServer.builder()
            .database(folder.resolve("db"))
            .port(0)
            .tls(keyStoreSignedBy(authority), PASSWORD)
            .start()) {
      assertThat(stores(server.url(), bundle.replace("\n", "\r\n")).exitCode()).isZero();
      assertThat(stores(server.url(), other.certificatePem()).exitCode())
          .isEqualTo(ExitCodes.NO_ANSWER);
      assertThat(stores(server.url(), "no certificate").err()).contains("is not in PEM");
      assertThat(stores(server.url().replace("https", "http"), bundle).err())
          .contains("does not start with https://");
    }
  }

  private Run stores(String url, String pem) throws IOException {
    Path file = Files.writeString(folder.resolve("ca.pem"), pem);
    return Run.at(url).run("stores", "--cacert", file.toString());
  }

  private Path keyStoreSignedBy(HeldCertificate authority) throws Exception {
    HeldCertificate held =
        new HeldCertificate.Builder()
            .signedBy(authority)
            .addSubjectAlternativeName("127.0.0.1")
            .build();
    KeyStore keys = KeyStore.getInstance("PKCS12");
    keys.load(null, null);
    keys.setKeyEntry(
        "server",
        held.keyPair().getPrivate(),
        PASSWORD.toCharArray(),
        new Certificate[] {held.certificate()});
    Path file = folder.resolve("server.p12");
    try (OutputStream out = Files.newOutputStream(file)) {
      keys.store(out, PASSWORD.toCharArray());
    }
    return file;
  }
}
