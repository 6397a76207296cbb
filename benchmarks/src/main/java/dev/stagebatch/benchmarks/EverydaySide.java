package dev.stagebatch.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** One system under the everyday calls: its {@link EverydayClient} processes, and its servers. */
final class EverydaySide {
  private final List<Process> clients = new ArrayList<>();
  private final List<ProcessHandle> processes = new ArrayList<>();
  private long members;

  /** A side's rate, and the processor time that all its processes spent on each call. */
  record Round(double rate, double cpuMicros) {}

  EverydaySide(long... serverPids) {
    for (long pid : serverPids) {
      processes.add(ProcessHandle.of(pid).orElseThrow());
    }
  }

  /** Starts a client. The jars, if any, take the place of this build's classes. */
  EverydaySide withClient(
      Systems systems, EverydayClient.Access access, String address, int loaded, Path... jars)
      throws IOException {
    String classPath =
        Stream.concat(
                Stream.of(jars).map(Path::toString),
                Stream.of(System.getProperty("java.class.path")))
            .collect(Collectors.joining(File.pathSeparator));
    long firstNewNumber = (clients.size() + 1L) << 32;
    Process client =
        systems.startJava(
            "-classpath",
            classPath,
            EverydayClient.class.getName(),
            access.name(),
            address,
            Integer.toString(loaded),
            Long.toString(firstNewNumber));
    clients.add(client);
    processes.add(client.toHandle());
    return this;
  }

  void load() throws IOException {
    send(clients.get(0), "load");
    members = Long.parseLong(reply(clients.get(0))[0]);
  }

  /** Makes one call over and over. The clients divide the threads among them. */
  Round run(EverydayCall call, Duration duration) throws IOException {
    Map<Long, Long> before = cpuNanosByPid();
    for (int i = 0; i < clients.size(); i++) {
      int threads = (Sizes.THREADS + i) / clients.size();
      send(clients.get(i), "run " + call + " " + duration.toMillis() + " " + threads);
    }
    long calls = 0;
    double rate = 0;
    for (Process client : clients) {
      String[] numbers = reply(client);
      calls += Long.parseLong(numbers[0]);
      rate += Double.parseDouble(numbers[1]);
    }
    members +=
        call == EverydayCall.INSERT ? calls : call == EverydayCall.INSERT_TEN ? 10 * calls : 0;
    long cpuNanos =
        cpuNanosByPid().entrySet().stream()
            .mapToLong(each -> each.getValue() - before.getOrDefault(each.getKey(), 0L))
            .sum();
    return new Round(rate, cpuNanos / 1000.0 / (double) calls);
  }

  /** Fails unless the system holds exactly what it has acknowledged. */
  void check() throws IOException {
    send(clients.get(0), "check " + members);
    reply(clients.get(0));
  }

  /** Includes child processes, because PostgreSQL has one for each connection. */
  private Map<Long, Long> cpuNanosByPid() {
    Map<Long, Long> nanos = new HashMap<>();
    processes.stream()
        .flatMap(process -> Stream.concat(Stream.of(process), process.children()))
        .forEach(
            process ->
                process
                    .info()
                    .totalCpuDuration()
                    .ifPresent(cpu -> nanos.put(process.pid(), cpu.toNanos())));
    return nanos;
  }

  private static void send(Process client, String command) throws IOException {
    client.outputWriter(UTF_8).append(command).append('\n').flush();
  }

  private static String[] reply(Process client) throws IOException {
    String line = client.inputReader(UTF_8).readLine();
    if (line == null) {
      throw new IOException("A client has failed. Its error is above.");
    }
    return line.split(" ", -1);
  }
}
