package dev.stagebatch.database.postgres;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLDecoder;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.postgresql.ds.PGSimpleDataSource;

/** Splits a {@code jdbc:postgresql:} URL into its hosts. */
final class PostgresUrl {
  /** Default driver properties, which the URL's parameters override. */
  private static final Map<String, String> DEFAULTS =
      Map.of(
          "ApplicationName", "stagebatch",
          "connectTimeout", "3",
          "cancelSignalTimeout", "2",
          "socketTimeout", "60",
          "tcpKeepAlive", "true",
          "prepareThreshold", "1",
          "logServerErrorDetail", "false");

  private PostgresUrl() {}

  /** Returns the URL's hosts. The password is passed as a property, since URLs get logged. */
  static List<MonitoredPostgresHost> hosts(String url, @Nullable String password) {
    String[] parts = url.split("\\?", 2);
    String address = parts[0];
    try {
      if (address.contains("@") || address.contains(";") || address.contains("&")) {
        throw new IllegalArgumentException();
      }
      Map<String, String> properties = properties(parts.length < 2 ? "" : parts[1], password);
      PGSimpleDataSource all = source(address, properties);
      List<MonitoredPostgresHost> hosts = new ArrayList<>();
      for (int i = 0; i < all.getServerNames().length; i++) {
        PGSimpleDataSource one = source(address, properties);
        one.setServerNames(new String[] {all.getServerNames()[i]});
        one.setPortNumbers(new int[] {all.getPortNumbers()[i]});
        hosts.add(new MonitoredPostgresHost(one));
      }
      return hosts;
    } catch (IllegalArgumentException | SQLException notShownAsItMayHoldThePassword) {
      throw new IllegalArgumentException(
          "The PostgreSQL URL is malformed, or has a parameter that the driver does not know. Its form is jdbc:postgresql://HOST:PORT/DATABASE?user=NAME.");
    }
  }

  private static Map<String, String> properties(String query, @Nullable String password) {
    Map<String, String> properties = new HashMap<>(DEFAULTS);
    if (password != null) {
      properties.put("password", password);
    }
    for (String parameter : query.split("&", -1)) {
      String[] pair = parameter.split("=", 2);
      properties.put(pair[0], pair.length < 2 ? "" : URLDecoder.decode(pair[1], UTF_8));
    }
    properties.remove("");
    // The driver cannot distinguish a read-only primary from a standby, so it must accept any host.
    properties.put("targetServerType", "any");
    return properties;
  }

  private static PGSimpleDataSource source(String address, Map<String, String> properties)
      throws SQLException {
    PGSimpleDataSource source = new PGSimpleDataSource();
    source.setUrl(address);
    for (Map.Entry<String, String> property : properties.entrySet()) {
      source.setProperty(property.getKey(), property.getValue());
    }
    return source;
  }
}
