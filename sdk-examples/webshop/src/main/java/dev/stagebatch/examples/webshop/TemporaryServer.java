package dev.stagebatch.examples.webshop;

import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.server.StoreServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.util.FileSystemUtils;

/** Runs a server in this process, on a temporary file, unless {@code stagebatch.url} is a URL. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnProperty(name = "stagebatch.url", havingValue = "embedded", matchIfMissing = true)
class TemporaryServer implements DisposableBean {
  private final Path directory;
  private final StoreServer server;

  TemporaryServer() throws IOException {
    directory = Files.createTempDirectory("webshop");
    server = StoreServer.builder().database(directory.resolve("shop.db")).port(0).start();
  }

  @Bean
  MyClientProvider provider() {
    return MyClientProvider.at(server.url());
  }

  @Override
  public void destroy() throws IOException {
    server.close();
    FileSystemUtils.deleteRecursively(directory);
  }
}
