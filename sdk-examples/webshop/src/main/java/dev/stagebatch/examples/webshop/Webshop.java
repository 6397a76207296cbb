package dev.stagebatch.examples.webshop;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.scheduling.annotation.EnableScheduling;

/** Starts the shop. {@code mvn -q -Pwebshop} runs it. */
@SpringBootApplication(proxyBeanMethods = false)
@EnableScheduling
public final class Webshop {
  private Webshop() {}

  public static void main(String[] args) {
    SpringApplication.run(Webshop.class, args);
  }
}
