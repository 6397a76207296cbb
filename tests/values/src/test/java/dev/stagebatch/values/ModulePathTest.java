package dev.stagebatch.values;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.JsonCodec;
import java.lang.module.Configuration;
import java.lang.module.ModuleFinder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Values from a module that exports their package, but does not open it. */
class ModulePathTest {
  private static final String SHOP =
      """
      package shop;

      public class Shop {
        public record Price(long amount) {
          public Price() { this(1990); }

          public long getAmount() { return amount / 100; }
        }

        public static class Bean {
          public String id = "b";
          private long cents;

          public long cents() { return cents; }
        }
      }
      """;

  private static ClassLoader shop;

  @BeforeAll
  static void compile(@TempDir Path directory) throws Exception {
    Path source = Files.writeString(directory.resolve("Shop.java"), SHOP);
    Path info =
        Files.writeString(directory.resolve("module-info.java"), "module shop { exports shop; }");
    String[] arguments = {
      "-proc:none", "-d", directory + "/out", source.toString(), info.toString()
    };
    assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, arguments)).isZero();
    Configuration modules =
        ModuleLayer.boot()
            .configuration()
            .resolve(ModuleFinder.of(directory.resolve("out")), ModuleFinder.of(), Set.of("shop"));
    shop = ModuleLayer.boot().defineModulesWithOneLoader(modules, null).findLoader("shop");
  }

  @Test
  void aRecordKeepsItsComponents() throws Exception {
    assertThat(warningsOf(shop.loadClass("shop.Shop$Price"), "{\"amount\":1990}")).isEmpty();
  }

  @Test
  void aFieldOutOfReachIsLeftOutAndItsWarningSaysWhatToOpen() throws Exception {
    assertThat(warningsOf(shop.loadClass("shop.Shop$Bean"), "{\"id\":\"b\"}"))
        .singleElement()
        .asString()
        .contains("'cents'", "opens shop to");
  }

  private static <T> List<String> warningsOf(Class<T> type, String json) throws Exception {
    JsonCodec<T> codec = Codecs.of(type);
    T value = type.getConstructor().newInstance();
    List<String> warnings = Warnings.during(() -> assertThat(codec.encode(value)).isEqualTo(json));
    assertThat(codec.decode(json)).isInstanceOf(type);
    return warnings;
  }
}
