package dev.stagebatch.server.jetty;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.UnrecoverableKeyException;
import java.util.Collections;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/** Reads the server's key and certificate. */
public final class TlsKeyLoader {
  private TlsKeyLoader() {}

  /** Loads a PKCS #12 or JKS key store. The key must have the same password as the key store. */
  public static SSLContext load(Path file, String password) {
    if (!Files.isRegularFile(file)) {
      throw unusable(file, "there is no such file", null);
    }
    try {
      KeyStore store = KeyStore.getInstance(file.toFile(), password.toCharArray());
      if (!hasKey(store)) {
        throw unusable(file, "it holds no private key", null);
      }
      KeyManagerFactory keys =
          KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
      keys.init(store, password.toCharArray());
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(keys.getKeyManagers(), null, null);
      return context;
    } catch (IOException | GeneralSecurityException e) {
      boolean locked =
          e instanceof UnrecoverableKeyException
              || e.getCause() instanceof UnrecoverableKeyException;
      throw unusable(
          file,
          locked
              ? "the password is wrong. The command takes it from STAGEBATCH_TLS_PASSWORD"
              : "it is not a readable PKCS #12 or JKS file. \"openssl pkcs12 -export\" converts PEM",
          e);
    }
  }

  private static boolean hasKey(KeyStore store) throws GeneralSecurityException {
    for (String alias : Collections.list(store.aliases())) {
      if (store.entryInstanceOf(alias, KeyStore.PrivateKeyEntry.class)) {
        return true;
      }
    }
    return false;
  }

  private static IllegalArgumentException unusable(Path file, String why, @Nullable Exception e) {
    return new IllegalArgumentException("Cannot use the key store " + file + ": " + why + ".", e);
  }
}
