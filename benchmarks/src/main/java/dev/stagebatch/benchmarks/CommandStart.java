package dev.stagebatch.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.MyClient;
import dev.stagebatch.ResourceType;
import dev.stagebatch.http.MyClientProvider;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Locale;
import java.util.stream.Stream;

/** The row about the CPU that a short command takes, in this build and in a release. */
final class CommandStart {
  private static final int ROUNDS = 21;

  private CommandStart() {}

  static void run(Systems systems, Path jar, Path releasedJar, Report report) throws Exception {
    String url = systems.serve(Systems.Database.SQLITE).url();
    try (MyClient client = MyClientProvider.at(url).createClient()) {
      client.write(ResourceType.of("word", String.class, word -> word), "hello");
    }
    double[] ours = new double[ROUNDS];
    double[] released = new double[ROUNDS];
    for (int round = 0; round < ROUNDS; round++) {
      ours[round] = cpuSecondsOfGet(jar, url);
      released[round] = cpuSecondsOfGet(releasedJar, url);
    }
    report.note(
        String.format(
            Locale.ROOT,
            "get takes %.2f s of CPU, and %.2f s in the release: %.2f times as much (target: at most 0.5).",
            median(ours),
            median(released),
            median(ours) / median(released)));
  }

  /** Java cannot read the CPU time of a process that has ended, so the shell reports it. */
  private static double cpuSecondsOfGet(Path jar, String url) throws Exception {
    String script = "TIMEFORMAT='%U %S'; time \"$@\" >/dev/null";
    ProcessBuilder command =
        new ProcessBuilder(
            "bash",
            "-c",
            script,
            "get",
            Systems.JAVA,
            "-jar",
            jar.toString(),
            "get",
            "word",
            "hello",
            "--url",
            url);
    command.environment().put("LC_ALL", "C");
    Process process = command.start();
    String times = new String(process.getErrorStream().readAllBytes(), UTF_8).strip();
    if (process.waitFor() != 0) {
      throw new IOException("get failed: " + times);
    }
    return Stream.of(times.split(" ", -1)).mapToDouble(Double::parseDouble).sum();
  }

  private static double median(double[] values) {
    return Arrays.stream(values).sorted().toArray()[values.length / 2];
  }
}
