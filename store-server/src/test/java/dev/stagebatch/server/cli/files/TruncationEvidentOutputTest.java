package dev.stagebatch.server.cli.files;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class TruncationEvidentOutputTest {
  @Test
  void whatIsWrittenNeverEndsOnAWholeLineBeforeTheFinish() throws IOException {
    ByteArrayOutputStream file = new ByteArrayOutputStream();
    ByteArrayOutputStream expected = new ByteArrayOutputStream();
    List<Byte> lastBytes = new ArrayList<>();
    TruncationEvidentOutput output =
        new TruncationEvidentOutput(
            new FilterOutputStream(file) {
              @Override
              public void write(byte[] bytes, int offset, int length) {
                file.write(bytes, offset, length);
                lastBytes.add(bytes[offset + length - 1]);
              }
            });
    Random random = new Random(1);
    for (int i = 0; i < 500_000; i++) {
      byte[] line = ("{" + "x".repeat(random.nextInt(9)) + "}\n").getBytes(UTF_8);
      output.write(line);
      output.flush();
      expected.write(line);
    }

    assertThat(lastBytes).hasSizeGreaterThan(40).containsOnly((byte) '{', (byte) 'x');
    output.finish();
    assertThat(file.toByteArray()).isEqualTo(expected.toByteArray());
  }
}
