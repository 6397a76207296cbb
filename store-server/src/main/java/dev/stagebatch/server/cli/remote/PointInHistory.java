package dev.stagebatch.server.cli.remote;

import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.server.cli.terminal.DurationConverter;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.OffsetDateTime;
import picocli.CommandLine.TypeConversionException;

/** The value of {@code --at} or {@code --to}: a version, a time, or a time ago. */
public sealed interface PointInHistory {
  String HELP = "WHEN is a version, a time such as 2024-03-15T10:30:00Z, or a time ago such as 2h.";

  long versionIn(Store store);

  record AtVersion(long version) implements PointInHistory {
    @Override
    public long versionIn(Store store) {
      return version;
    }
  }

  record AtTime(Instant time) implements PointInHistory {
    @Override
    public long versionIn(Store store) {
      return store.feed().versionAt(time);
    }
  }

  static PointInHistory parse(String text) {
    return text.matches("\\d{1,18}")
        ? new AtVersion(Long.parseLong(text))
        : new AtTime(timeOf(text));
  }

  private static Instant timeOf(String text) {
    try {
      return text.matches("\\d+[a-z]+")
          ? Instant.now().minus(DurationConverter.parse(text))
          : OffsetDateTime.parse(text.replaceFirst("(?<=\\d) (?=\\d)", "T")).toInstant();
    } catch (DateTimeException e) {
      throw new TypeConversionException(
          "%s A time needs its time of day, and Z or an offset. %s is none of these."
              .formatted(HELP, SafeText.quoted(text)));
    }
  }
}
