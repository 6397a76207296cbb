package dev.stagebatch.server.jetty;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.OutputStream;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A reader and a timer on a clock that only the test moves. */
class MinimumRateOutputStreamTest {
  private static final int KIB = 1024;

  private Duration now = Duration.ZERO;
  private Duration cutOffAt;
  private long socketBuffer;
  private long buffered;

  @ParameterizedTest
  @ValueSource(ints = {0, 4096})
  void aReaderAt14KiBASecondIsCutOffSoonAfterTheGrace(int socketBufferKib) {
    socketBuffer = (long) socketBufferKib * KIB;

    assertThat(isReadWhole(14, Duration.ZERO)).isFalse();
    assertThat(now).isEqualTo(Duration.ofSeconds(13));
  }

  @Test
  void aReaderJustBelowThePaceIsCutOffInTheEnd() {
    assertThat(isReadWhole(60, Duration.ZERO)).isFalse();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 4096})
  void aReaderAt64KiBASecondGetsEverything(int socketBufferKib) {
    socketBuffer = (long) socketBufferKib * KIB;

    assertThat(isReadWhole(64, Duration.ZERO)).isTrue();
    assertThat(cutOffAt).as("a timer that is left running").isNull();
  }

  @Test
  void aSlowDatabaseIsNotBlamedOnTheReader() {
    assertThat(isReadWhole(64, Duration.ofMinutes(1))).isTrue();
  }

  private boolean isReadWhole(int kibPerSecond, Duration pauseBeforeEachWrite) {
    OutputStream paced =
        new MinimumRateOutputStream(
            reader(kibPerSecond),
            allowance -> {
              cutOffAt = now.plus(allowance);
              return () -> {
                cutOffAt = null;
                return true;
              };
            },
            () -> socketBuffer,
            () -> now.toNanos());
    byte[] piece = new byte[256 * KIB];
    try {
      for (int i = 0; i < 100; i++) {
        now = now.plus(pauseBeforeEachWrite);
        paced.write(piece);
      }
      return true;
    } catch (IOException cutOff) {
      return false;
    }
  }

  private OutputStream reader(int kibPerSecond) {
    return new OutputStream() {
      @Override
      public void write(int oneByte) {
        throw new UnsupportedOperationException();
      }

      @Override
      public void write(byte[] bytes, int offset, int length) throws IOException {
        if (buffered < socketBuffer) {
          buffered += length;
          return;
        }
        now = now.plusMillis(1000L * length / KIB / kibPerSecond);
        if (now.compareTo(cutOffAt) > 0) {
          now = cutOffAt;
          throw new IOException("closed");
        }
      }
    };
  }
}
