package dev.stagebatch.internal.protocol;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.json.CompactJson;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.resource.ResourceContent;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LimitsTest {
  private static final int MIB = 1024 * 1024;

  @Test
  void namesTake64CharactersAndIds128() {
    assertThat(Limits.checkName("name", "9_-." + "Z".repeat(60))).hasSize(64);
    assertThat(Limits.checkId("id", "a_-.:" + "z".repeat(123))).hasSize(128);
    refused(() -> Limits.checkName("name", "a".repeat(65)), "1 to 64");
    refused(() -> Limits.checkName("name", "a:b"), "\"a:b\"");
    refused(() -> Limits.checkId("id", "a".repeat(129)), "1 to 128");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", ".", "..", "-a", "_a", ":a", "a/b", "a b", "a%2f", "é", "a\n", "٣"})
  void wordsThatCouldChangeAPathAreRefused(String word) {
    refused(() -> Limits.checkName("name", word), "letter");
    refused(() -> Limits.checkId("id", word), "letter");
  }

  @ParameterizedTest
  @ValueSource(strings = {"abcd", "éé", "€a", "😀"})
  void aResourceIdIsMeasuredInUtf8Bytes(String fourBytes) {
    String longest = fourBytes.repeat(256);

    assertThat(Limits.checkResourceId(longest)).isEqualTo(longest);
    refused(() -> Limits.checkResourceId(longest + "a"), "has 1025");
  }

  @Test
  void aResourceIdIsWellFormedText() {
    refused(() -> Limits.checkResourceId(""), "1 to 1,024");
    for (String bad :
        List.of(
            "a\0", "a" + (char) 0xd83d, (char) 0xde00 + "a", "" + (char) 0xde00 + (char) 0xd83d)) {
      refused(() -> Limits.checkResourceId(bad), "no NUL and no lone surrogate");
    }
  }

  @Test
  void aValueTakes8MibWhateverItIsMadeOf() {
    for (Function<Integer, String> ofSize :
        List.<Function<Integer, String>>of(
            size -> "\"" + "x".repeat(size - 2) + "\"",
            size -> "\"€" + "x".repeat(size - 5) + "\"",
            size -> "{ \"" + "k".repeat(size - 6) + "\" : 1 }",
            "7"::repeat)) {
      assertThat(CompactJson.of(ofSize.apply(8 * MIB)).bytes()).isEqualTo(8 * MIB);
      refused(() -> CompactJson.of(ofSize.apply(8 * MIB + 1)), "8 MiB");
    }
  }

  @Test
  void aValueNests200Deep() {
    assertThat(CompactJson.of("[{\"a\":".repeat(100) + "1" + "}]".repeat(100)).bytes())
        .isEqualTo(801);
    refused(() -> CompactJson.of("[".repeat(201) + "]".repeat(201)), "200 deep");
    refused(() -> CompactJson.of("[".repeat(100_000)), "200 deep");
  }

  @Test
  void repeatsDoNotCountTowardsThe10000References() {
    List<ResourceKey> twice =
        Stream.concat(refs(10_000, "").stream(), refs(10_000, "").stream()).toList();

    assertThat(ResourceContent.of(CompactJson.of("1"), twice).refs()).hasSize(10_000);
    refused(() -> ResourceContent.of(CompactJson.of("1"), refs(10_001, "")), "10,000 references");
  }

  @ParameterizedTest
  @ValueSource(strings = {"abcd", "😀", "\n\"", "€a"})
  void anOperationTakes15MibAsItIsEncoded(String fourBytes) {
    List<ResourceKey> refs = refs(8_000, fourBytes.repeat(250));
    int room = 15 * MIB - JsonOut.bytes(out -> Op.write(out, write("", refs))).length;

    assertThat(write("x".repeat(room - 100), refs).size()).isBetween(15 * MIB - 100, 15 * MIB);
    refused(() -> write("x".repeat(room + 1), refs), "15 MiB");
  }

  private static Op write(String text, List<ResourceKey> refs) {
    ResourceContent content = ResourceContent.of(CompactJson.of("\"" + text + "\""), refs);
    return new Op.Write(new ResourceKey("t", "a"), content, Op.ANY_VERSION, List.of());
  }

  private static List<ResourceKey> refs(int count, String padding) {
    return IntStream.range(0, count).mapToObj(i -> new ResourceKey("t", i + padding)).toList();
  }

  private static void refused(Runnable call, String naming) {
    assertThatIllegalArgumentException().isThrownBy(call::run).withMessageContaining(naming);
  }
}
