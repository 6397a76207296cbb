package dev.stagebatch.spring;

import java.nio.file.Path;
import java.util.UUID;
import org.springframework.boot.SpringBootConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.annotation.Import;

/** A Boot application with every auto-configuration on the class path. */
@SpringBootConfiguration
@EnableAutoConfiguration
@Import(Methods.class)
class Application {
  static final String WITHOUT_JDBC =
      "spring.autoconfigure.exclude="
          + "org.springframework.boot.jdbc.autoconfigure.DataSourceAutoConfiguration,"
          + "org.springframework.boot.autoconfigure.jdbc.DataSourceAutoConfiguration";

  static ApplicationContextRunner alone() {
    return runner().withPropertyValues(WITHOUT_JDBC);
  }

  static ApplicationContextRunner besideJdbc(Path database) {
    return runner().withPropertyValues("spring.datasource.url=jdbc:sqlite:" + database);
  }

  private static ApplicationContextRunner runner() {
    return new ApplicationContextRunner()
        .withUserConfiguration(Application.class)
        .withPropertyValues(
            TestServer.PROPERTY + "=" + TestServer.propertyValue(),
            "stagebatch.store=" + UUID.randomUUID());
  }
}
