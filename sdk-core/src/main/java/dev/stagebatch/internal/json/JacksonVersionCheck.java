package dev.stagebatch.internal.json;

import com.fasterxml.jackson.core.Version;
import com.fasterxml.jackson.core.json.PackageVersion;
import java.util.List;

/** Rejects an outdated Jackson with a clear message, before it can cause a linkage error. */
public final class JacksonVersionCheck {
  private static final int LEAST_MINOR = 18;

  private JacksonVersionCheck() {}

  public static void require() {
    for (Version found :
        List.of(
            PackageVersion.VERSION, com.fasterxml.jackson.databind.cfg.PackageVersion.VERSION)) {
      if (found.getMajorVersion() == 2 && found.getMinorVersion() < LEAST_MINOR) {
        throw new IllegalStateException(
            "Stagebatch needs Jackson 2.%s or later, but this program has %s %s. Raise it, best by"
                    .formatted(LEAST_MINOR, found.getArtifactId(), found)
                + " importing a newer jackson-bom.");
      }
    }
  }
}
