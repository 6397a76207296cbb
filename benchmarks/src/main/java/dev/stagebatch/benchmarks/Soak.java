package dev.stagebatch.benchmarks;

import com.sun.tools.attach.VirtualMachine;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryMXBean;
import java.lang.management.MemoryPoolMXBean;
import java.lang.management.MemoryType;
import java.lang.management.ThreadMXBean;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Locale;
import java.util.Random;
import java.util.concurrent.FutureTask;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import javax.management.MBeanServerConnection;
import javax.management.remote.JMXConnector;
import javax.management.remote.JMXConnectorFactory;
import javax.management.remote.JMXServiceURL;

/** Keeps a server at full load, and samples what must not grow. It needs Linux's /proc. */
final class Soak {
  private static final int SAMPLES = 10;
  private static final int ORDERS = 50_000;

  private Soak() {}

  @SuppressWarnings("BanJNDI") // the address is that of the child process started here
  static void run(Systems systems, Systems.Database database, Duration length) throws Exception {
    // So that purging outcomes and expiring commits are part of the load.
    Systems.Server server = systems.serve(database, "--retention", "2m", "--history", "5m");
    VirtualMachine jvm = VirtualMachine.attach(Long.toString(server.pid()));
    try (SdkSide side = new SdkSide(server.url(), "soak");
        JMXConnector jmx =
            JMXConnectorFactory.connect(new JMXServiceURL(jvm.startLocalManagementAgent()))) {
      side.open(Account.all());
      AtomicLong calls = new AtomicLong();
      FutureTask<Load.Sample> load =
          new FutureTask<>(
              () ->
                  Load.during(
                      length.plusSeconds(5),
                      Sizes.THREADS,
                      () -> {
                        mixedCall(side);
                        calls.incrementAndGet();
                      }));
      new Thread(load).start();
      System.out.println(
          "| seconds | calls per second | heap after GC, MiB | threads | sockets | disk, MiB |\n|--:|--:|--:|--:|--:|--:|");
      long seconds = length.toSeconds() / SAMPLES;
      for (int i = 1; i <= SAMPLES && !load.isDone(); i++) {
        TimeUnit.SECONDS.sleep(seconds);
        System.out.printf(
            Locale.ROOT,
            "| %d | %,d | %s |%n",
            i * seconds,
            calls.getAndSet(0) / seconds,
            sample(systems, server, jmx.getMBeanServerConnection()));
      }
      load.get();
      Sides.check(
          "the total",
          Account.COUNT * Account.OPENING_BALANCE,
          side.accounts().stream().mapToLong(Account::balance).sum());
    } finally {
      jvm.detach();
    }
  }

  private static void mixedCall(SdkSide side) {
    Random random = ThreadLocalRandom.current();
    String order = "o-" + random.nextInt(ORDERS);
    String account = Account.randomId();
    switch (random.nextInt(8)) {
      case 0, 1, 2 -> side.write(Item.order(order, line -> order + "-" + line));
      case 3 -> side.delete(Item.order(order, line -> order + "-" + line));
      case 4, 5 -> side.transfer(account, Account.randomIdOtherThan(account));
      default -> side.find(account);
    }
  }

  private static String sample(Systems systems, Systems.Server server, MBeanServerConnection beans)
      throws IOException {
    MemoryMXBean memory = ManagementFactory.getPlatformMXBean(beans, MemoryMXBean.class);
    memory.gc();
    long heap =
        ManagementFactory.getPlatformMXBeans(beans, MemoryPoolMXBean.class).stream()
            .filter(pool -> pool.getType() == MemoryType.HEAP)
            .mapToLong(pool -> pool.getCollectionUsage().getUsed())
            .sum();
    return String.format(
        Locale.ROOT,
        "%.1f | %d | %d | %d",
        heap / (double) (1 << 20),
        ManagementFactory.getPlatformMXBean(beans, ThreadMXBean.class).getThreadCount(),
        sockets(server.pid()),
        systems.diskBytes() >> 20);
  }

  private static long sockets(long pid) throws IOException {
    try (Stream<Path> descriptors = Files.list(Path.of("/proc/" + pid + "/fd"))) {
      return descriptors.filter(Soak::isSocket).count();
    }
  }

  private static boolean isSocket(Path descriptor) {
    try {
      return Files.readSymbolicLink(descriptor).toString().startsWith("socket:");
    } catch (IOException closedMeanwhile) {
      return false;
    }
  }
}
