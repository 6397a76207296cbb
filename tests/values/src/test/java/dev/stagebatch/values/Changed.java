package dev.stagebatch.values;

import com.fasterxml.jackson.annotation.JsonAlias;
import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import com.fasterxml.jackson.module.kotlin.KotlinModule;
import dev.stagebatch.JsonCodec;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import lombok.AllArgsConstructor;
import lombok.Builder;
import lombok.Data;
import lombok.NoArgsConstructor;
import lombok.Value;
import lombok.extern.jackson.Jacksonized;

/** One class after a year of changes, written in each of the ways that people write classes. */
final class Changed {
  private Changed() {}

  record AsRecord(
      @JsonAlias("qty") long stock,
      Long limit,
      Boolean active,
      BigDecimal total,
      @JsonInclude(JsonInclude.Include.NON_DEFAULT) boolean done,
      Level level,
      Duration pause,
      List<String> tags,
      Map<String, String> labels) {
    public long getTwice() {
      return 2 * stock;
    }
  }

  @Data
  @NoArgsConstructor
  @AllArgsConstructor
  static class AsBean {
    @JsonAlias("qty")
    private long stock = 100;

    private Long limit;
    private Boolean active;
    private BigDecimal total;

    @JsonInclude(JsonInclude.Include.NON_DEFAULT)
    private boolean done;

    private Level level;
    private Duration pause;
    private List<String> tags;
    private Map<String, String> labels;

    public long getTwice() {
      return 2 * stock;
    }
  }

  @Value
  static class AsValue {
    @JsonAlias("qty")
    long stock;

    Long limit;
    Boolean active;
    BigDecimal total;

    @JsonInclude(JsonInclude.Include.NON_DEFAULT)
    boolean done;

    Level level;
    Duration pause;
    List<String> tags;
    Map<String, String> labels;

    public long getTwice() {
      return 2 * stock;
    }
  }

  @Value
  @Builder
  @Jacksonized
  static class AsBuilt {
    @JsonAlias("qty")
    @Builder.Default
    long stock = 100;

    Long limit;
    Boolean active;
    BigDecimal total;

    @JsonInclude(JsonInclude.Include.NON_DEFAULT)
    boolean done;

    Level level;
    Duration pause;
    List<String> tags;
    Map<String, String> labels;

    public long getTwice() {
      return 2 * stock;
    }
  }

  @JsonTypeInfo(use = JsonTypeInfo.Id.NAME, property = "kind")
  @JsonSubTypes({
    @JsonSubTypes.Type(value = AsSubtype.class, name = "goods"),
    @JsonSubTypes.Type(value = Service.class, name = "service")
  })
  interface Offer {}

  record AsSubtype(
      @JsonAlias("qty") long stock,
      Long limit,
      Boolean active,
      BigDecimal total,
      @JsonInclude(JsonInclude.Include.NON_DEFAULT) boolean done,
      Level level,
      Duration pause,
      List<String> tags,
      Map<String, String> labels)
      implements Offer {
    public long getTwice() {
      return 2 * stock;
    }
  }

  record Service(String name) implements Offer {}

  /**
   * A way to write the class.
   *
   * @param stock its default
   */
  record Style<T>(String name, Specimen<T> specimen, long stock) {
    JsonCodec<T> codec() {
      return specimen.codec();
    }

    /** Returns an object with these members, and whatever else names the class. */
    String json(String members) {
      String kind = specimen.type() == Offer.class ? "\"kind\":\"goods\"" : "\"limit\":null";
      return "{" + kind + (members.isEmpty() ? "" : "," + members.replace('\'', '"')) + "}";
    }

    @Override
    public String toString() {
      return name;
    }
  }

  private interface Maker<T> {
    T make(
        long stock,
        Long limit,
        Boolean active,
        BigDecimal total,
        boolean done,
        Level level,
        Duration pause,
        List<String> tags,
        Map<String, String> labels);
  }

  static List<Style<?>> styles() {
    Specimen<KotlinChanged> kotlin = specimen(KotlinChanged.class, KotlinChanged::new);
    return List.of(
        new Style<>("record", specimen(AsRecord.class, AsRecord::new), 0),
        new Style<>("bean", specimen(AsBean.class, AsBean::new), 100),
        new Style<>("@Value", specimen(AsValue.class, AsValue::new), 0),
        new Style<>("@Jacksonized", specimen(AsBuilt.class, AsBuilt::new), 100),
        new Style<>("Kotlin", kotlin, 0),
        new Style<>("Kotlin with its module", kotlin.with(new KotlinModule.Builder().build()), 100),
        new Style<>("subtypes", specimen(Offer.class, AsSubtype::new), 0));
  }

  private static <T> Specimen<T> specimen(Class<T> type, Maker<T> maker) {
    return new Specimen<>(
        type,
        d ->
            maker.make(
                d.number(),
                d.orNull(d.number()),
                d.orNull(d.flag()),
                d.orNull(d.decimal()),
                d.flag(),
                d.orNull(d.oneOf(Level.values())),
                d.orNull(Duration.ofMinutes(d.below(200))),
                d.list(d::text),
                Map.of("size", d.text())));
  }
}
