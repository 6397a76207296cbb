package dev.stagebatch.server.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.server.cli.terminal.ProcessContext;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** What a command did, run in this process. */
record Run(int exitCode, String out, String err) {
  static final class Builder {
    private final List<String> options = new ArrayList<>();
    private InputStream in = InputStream.nullInputStream();
    private final ByteArrayOutputStream captured = new ByteArrayOutputStream();
    private OutputStream out = captured;
    private ByteArrayOutputStream err = new ByteArrayOutputStream();
    private RequestSizeLimit requestSize = RequestSizeLimit.DEFAULT;
    private boolean terminal;
    private final Map<String, String> environment = new HashMap<>();

    private Builder(String... options) {
      this.options.addAll(List.of(options));
    }

    Builder in(String text) {
      in = new ByteArrayInputStream(text.getBytes(UTF_8));
      return this;
    }

    Builder out(OutputStream target) {
      out = target;
      return this;
    }

    Builder err(ByteArrayOutputStream target) {
      err = target;
      return this;
    }

    Builder partsOf(int operations) {
      requestSize = new RequestSizeLimit(operations, RequestSizeLimit.DEFAULT.bytes());
      return this;
    }

    Builder onTerminal() {
      terminal = true;
      return this;
    }

    Builder store(String name) {
      options.add("--store=" + name);
      return this;
    }

    Builder token(String token) {
      return variable("STAGEBATCH_TOKEN", token);
    }

    Builder variable(String name, String value) {
      environment.put(name, value);
      return this;
    }

    Run importing(String... args) {
      return run("import", args);
    }

    Run exporting(String... args) {
      return run("export", args);
    }

    Run indexes(String... args) {
      return run("indexes", args);
    }

    Run run(String command, String... args) {

      ProcessContext shell =
          new ProcessContext(in, out, new PrintStream(err, true, UTF_8), terminal, environment);
      int exitCode =
          Main.commandLine(shell, requestSize, command)
              .setOverwrittenOptionsAllowed(true)
              .execute(
                  Stream.of(List.of(command), options, List.of(args))
                      .flatMap(List::stream)
                      .toArray(String[]::new));
      return new Run(exitCode, captured.toString(UTF_8), err.toString(UTF_8));
    }
  }

  static Builder at(Object url) {
    return new Builder("--url=" + url);
  }

  static Builder withoutServer() {
    return new Builder();
  }
}
