package dev.stagebatch.internal.client;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.Reads;
import java.lang.reflect.Method;
import org.junit.jupiter.api.Test;

class ForwardingReadsTest {
  /** A new method of {@link Reads} must have a default, so the compiler would not ask for it. */
  @Test
  void forwardsEveryRead() throws NoSuchMethodException {
    for (Method read : Reads.class.getMethods()) {
      Method inherited = ForwardingReads.class.getMethod(read.getName(), read.getParameterTypes());

      assertThat(inherited.getDeclaringClass()).as(read.getName()).isEqualTo(ForwardingReads.class);
    }
  }
}
