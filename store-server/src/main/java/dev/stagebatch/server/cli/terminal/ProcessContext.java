package dev.stagebatch.server.cli.terminal;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.json.JsonOut;
import java.io.BufferedReader;
import java.io.Console;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;

/**
 * The standard streams and environment variables of a command's process.
 *
 * @param out a stream that, unlike {@link System#out}, reports a failure to write
 * @param terminal whether {@code err} is a terminal
 */
public record ProcessContext(
    InputStream in,
    OutputStream out,
    PrintStream err,
    boolean terminal,
    Map<String, String> environment) {

  public static ProcessContext ofProcess() {
    return new ProcessContext(
        System.in,
        new FileOutputStream(FileDescriptor.out),
        new PrintStream(new FileOutputStream(FileDescriptor.err), true, UTF_8),
        errIsTerminal(),
        System.getenv());
  }

  public void print(String text) {
    try {
      out.write(text.getBytes(UTF_8));
    } catch (IOException e) {
      throw new UncheckedIOException("Cannot write the output: " + e.getMessage(), e);
    }
  }

  /**
   * Prints one line of JSON, with extra escapes so that stored text cannot control the terminal.
   */
  public void printJson(Consumer<JsonOut> value) {
    print(SafeText.printable(new String(JsonOut.bytes(value), UTF_8)) + "\n");
  }

  /** Reads the user's answer to a question. At the end of the input, the answer is empty. */
  public String readLine() {
    try {
      return Objects.toString(new BufferedReader(new InputStreamReader(in, UTF_8)).readLine(), "");
    } catch (IOException e) {
      throw new UncheckedIOException("Cannot read the answer: " + e.getMessage(), e);
    }
  }

  private static boolean errIsTerminal() {
    // System.console() says nothing about standard error, so check the device on Linux.
    try {
      String device = Files.readSymbolicLink(Path.of("/proc/self/fd/2")).toString();
      return device.startsWith("/dev/pts/") || device.startsWith("/dev/tty");
    } catch (IOException | UnsupportedOperationException notLinux) {
      return hasConsole();
    }
  }

  @SuppressWarnings("SystemConsoleNull") // Console.isTerminal() needs Java 22
  private static boolean hasConsole() {
    Console console = System.console();
    try {
      return console != null && (Boolean) Console.class.getMethod("isTerminal").invoke(console);
    } catch (ReflectiveOperationException beforeJava22) {
      return true;
    }
  }
}
