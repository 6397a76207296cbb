package dev.stagebatch.http;

import java.net.URL;
import java.util.List;
import okhttp3.HttpUrl;
import okhttp3.Protocol;
import okhttp3.RequestBody;

/**
 * Explains the failure when an application has an incompatible OkHttp, Okio or Kotlin. The check
 * looks for linkage errors, not version numbers, so it never refuses a combination that works.
 */
final class DependencyConflictCheck {
  private DependencyConflictCheck() {}

  /** Makes a few calls that fail to link on Okio 1, on Kotlin before 1.8, and on OkHttp 3. */
  static void check() {
    try {
      var unused =
          List.of(
              HttpUrl.get("http://localhost"),
              Protocol.HTTP_2,
              RequestBody.create(new byte[0], null));
    } catch (LinkageError e) {
      throw new IllegalStateException(explain(e), e);
    }
  }

  static String explain(LinkageError failure) {
    return ("The HTTP client's libraries do not fit each other (%s). OkHttp comes from %s, Okio"
            + " from %s, and Kotlin from %s. Import okhttp-bom 5, okio-bom 3.15 and kotlin-bom"
            + " 1.8.21, or later ones, in your dependencyManagement.")
        .formatted(
            failure, jarOf("okhttp3/OkHttpClient"), jarOf("okio/Okio"), jarOf("kotlin/Unit"));
  }

  private static String jarOf(String type) {
    String entry = "/" + type + ".class";
    ClassLoader loader = DependencyConflictCheck.class.getClassLoader();
    URL url = loader == null ? null : loader.getResource(entry.substring(1));
    return url == null ? "nowhere" : url.toString().replace(entry, "").replaceAll(".*/|!", "");
  }
}
