package dev.stagebatch.server.cli.remote;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.SafeText;
import java.io.ByteArrayInputStream;
import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.CertificateFactory;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;
import okhttp3.OkHttpClient;

/** Makes an HTTP client trust the certificates of a PEM file. */
final class PemAuthorities {
  private static final Pattern CERTIFICATE =
      Pattern.compile("-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----");

  private PemAuthorities() {}

  static void trustOnly(File file, OkHttpClient.Builder http) {
    try {
      TrustManagerFactory trust =
          TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
      trust.init(read(file));
      SSLContext tls = SSLContext.getInstance("TLS");
      tls.init(null, trust.getTrustManagers(), null);
      http.sslSocketFactory(tls.getSocketFactory(), (X509TrustManager) trust.getTrustManagers()[0]);
    } catch (IOException | GeneralSecurityException e) {
      throw new IllegalArgumentException(
          "Cannot use the file of --cacert: " + SafeText.printable(String.valueOf(e.getMessage())),
          e);
    }
  }

  /** Takes only the certificates, because such a file may also hold comments or a private key. */
  private static KeyStore read(File file) throws IOException, GeneralSecurityException {
    KeyStore store = KeyStore.getInstance(KeyStore.getDefaultType());
    store.load(null, null);
    try (InputStream in = new FileInputStream(file)) {
      String text = new String(in.readNBytes(16 * Limits.MIB), US_ASCII);
      for (MatchResult pem : CERTIFICATE.matcher(text).results().toList()) {
        store.setCertificateEntry(
            "authority-" + store.size(),
            CertificateFactory.getInstance("X.509")
                .generateCertificate(new ByteArrayInputStream(pem.group().getBytes(US_ASCII))));
      }
    }
    if (store.size() == 0) {
      throw new IOException(
          file + " has no line -----BEGIN CERTIFICATE-----, so it is not in PEM.");
    }
    return store;
  }
}
