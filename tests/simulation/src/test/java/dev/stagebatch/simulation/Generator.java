package dev.stagebatch.simulation;

import dev.stagebatch.simulation.model.Criterion;
import dev.stagebatch.simulation.model.Decision;
import dev.stagebatch.simulation.model.Declaration;
import dev.stagebatch.simulation.model.FieldSpec;
import dev.stagebatch.simulation.model.Item;
import dev.stagebatch.simulation.model.Search;
import dev.stagebatch.simulation.model.State;
import dev.stagebatch.simulation.model.Stored;
import dev.stagebatch.simulation.model.Timeline;
import dev.stagebatch.simulation.model.Verdict;
import dev.stagebatch.simulation.model.Write;
import java.time.Clock;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Makes up values, batches and queries, from so few choices that they often meet. */
final class Generator {
  private static final List<String> IDS =
      List.of(
          "a", "b", "ab", "é", "c", "ba", "abc", "d", "b b", "z", "e", "f", "g", "h", "i", "j", "k",
          "l", "m", "n", "o", "p", "q", "r");
  private static final List<String> GROUPS = List.of("", "red", "redder", "blue");
  private static final List<FieldSpec> FIELDS =
      List.of(FieldSpec.EMAIL, FieldSpec.GROUP, FieldSpec.AMOUNT, FieldSpec.TAGS, FieldSpec.SIZES);
  private static final List<String> PARTS_OF_TEXTS = List.of("", "e", "ed", "dde", "1", "m1");
  private static final List<Declaration> COMPOUND_INDEXES =
      Stream.of(Declaration.values()).filter(each -> each.fields.size() > 1).toList();

  private final Dice dice;
  private final Climate climate;
  private final Clock clock;

  Generator(Dice dice, Climate climate, Clock clock) {
    this.clock = clock;
    this.dice = dice;
    this.climate = climate;
  }

  String type() {
    return dice.percent(70) ? "user" : "team";
  }

  String id() {
    return IDS.get(dice.below(climate.ids()));
  }

  String key() {
    return type() + "/" + id();
  }

  String sequence() {
    return dice.among(List.of("order", "orders"));
  }

  Set<Declaration> declarations() {
    Set<Declaration> declared = EnumSet.noneOf(Declaration.class);
    Stream.of(Declaration.values())
        .filter(this::isDeclared)
        .filter(each -> declared.stream().noneMatch(each::excludes))
        .forEach(declared::add);
    return declared;
  }

  /** Returns a batch. Most are mended until the present state would accept them. */
  List<Write> writes(Timeline.Moment now, int most) {
    if (dice.percent(8) && !now.state().ofType("user").isEmpty()) {
      return handOver(now.state());
    }
    // Writes that expect nothing still apply after others, so groups have batches that overlap.
    boolean isBlind = dice.percent(40);
    List<Write> writes = new ArrayList<>();
    for (int count = dice.mostlySmall(most); count > 0; count--) {
      writes.add(isBlind ? blindWrite(key(), now.state()) : write(now.state()));
    }
    for (boolean mends = dice.percent(75); mends; ) {
      Verdict verdict = new Decision(now.state(), writes, now.rules(), 1).verdict();
      if (verdict instanceof Verdict.Rejected rejected) {
        writes.remove((int) rejected.breaches().iterator().next().index());
      } else if (verdict instanceof Verdict.ConditionFailed failed) {
        writes.remove((int) failed.index());
      } else {
        mends = false;
      }
    }
    return writes;
  }

  /**
   * Returns a write that the state accepts, but that clashes with one of the others without sharing
   * its key: it deletes a target, refers to what is deleted, or takes a unique value.
   */
  List<Write> obstacle(List<Write> others, State state) {
    List<Write> obstacles = new ArrayList<>();
    for (Write other : others) {
      Item written = other.appliedTo(null);
      String id = id();
      if (written != null) {
        written.refs().stream()
            .filter(target -> state.find(target).isPresent() && state.referrersOf(target).isEmpty())
            .forEach(
                target -> obstacles.addAll(Collections.nCopies(4, new Write.Delete(target, null))));
        Item twin =
            new Item(
                id,
                written.email(),
                written.group(),
                written.amount(),
                written.tags(),
                List.of(),
                null,
                List.of(),
                "",
                written.details());
        obstacles.add(new Write.Put(State.typeOf(other.key()) + "/" + id, twin, null));
      } else if (other instanceof Write.Delete && state.find(other.key()).isPresent()) {
        Item referrer = new Item(id, null, null, null, List.of(), List.of(other.key()), "");
        obstacles.addAll(Collections.nCopies(4, new Write.Put("user/" + id, referrer, null)));
      }
    }
    return List.of(obstacles.isEmpty() ? write(state) : dice.among(obstacles));
  }

  /** Returns a call of {@code set}. No class could write a value without its top-level members. */
  Write.Assign assignment() {
    FieldSpec field = orChanged(dice.among(FIELDS.subList(0, 3)));
    return field.formerly().contains(FieldSpec.GROUP.path())
        ? assignment()
        : new Write.Assign(key(), field, dice.percent(15) ? null : valueOf(field));
  }

  /** Returns totals, counts by group or totals by group. */
  Read totals(Search search) {
    FieldSpec number = dice.percent(40) ? FieldSpec.SIZES : counter();
    FieldSpec group = orChanged(dice.among(FIELDS));
    return dice.among(
        List.of(
            Read.totals(search, number),
            Read.countBy(search, group),
            Read.totalsBy(search, group, number)));
  }

  /** Often asks by the references of a {@code createIfAbsent}, which count only if it creates. */
  Search searchAfter(List<Write> own) {
    List<Search> byReference = new ArrayList<>();
    for (Write write : own) {
      if (write instanceof Write.CreateIfAbsent create && !create.item().refs().isEmpty()) {
        List<String> targets = create.item().refs().stream().map(State::idOf).distinct().toList();
        byReference.add(
            new Search(
                State.typeOf(write.key()), "", targets, null, List.of(), 0, Search.NO_LIMIT));
      }
    }
    return byReference.isEmpty() || dice.percent(40) ? search() : dice.among(byReference);
  }

  Search search() {
    if (dice.percent(25)) {
      return searchFor(dice.among(COMPOUND_INDEXES))
          .within(dice.among(0, 0, 0, 1), dice.percent(30) ? dice.mostlySmall(4) : Search.NO_LIMIT);
    }
    List<Search.Order> orders =
        dice.shuffled(FIELDS.subList(0, 3)).stream()
            .limit(dice.among(0, 0, 1, 1, 2))
            .map(field -> new Search.Order(orChanged(field), dice.percent(40)))
            .toList();
    return new Search(
        type(),
        dice.percent(15) ? id() : "",
        dice.several(dice.among(0, 0, 0, 0, 1, 3), this::id).stream().distinct().toList(),
        dice.percent(60) ? criterion() : null,
        orders,
        dice.percent(15) ? dice.mostlySmall(5) : 0,
        dice.percent(30) ? dice.mostlySmall(8) : Search.NO_LIMIT);
  }

  /** Returns the field, or now and then its path as a client of another age declares it. */
  FieldSpec redeclared(FieldSpec field) {
    List<FieldSpec> others =
        FieldSpec.OF_A_CHANGED_CLASS.stream()
            .filter(other -> other.path().equals(field.path()))
            .toList();
    return !others.isEmpty() && dice.percent(climate.changedFields() / 2)
        ? dice.among(others)
        : field;
  }

  /** Fixes the index's first fields, and then perhaps compares or orders by the next one. */
  private Search searchFor(Declaration index) {
    List<FieldSpec> fixed = index.fields.subList(0, 1 + dice.below(index.fields.size()));
    List<Criterion> parts = new ArrayList<>();
    for (FieldSpec field : fixed) {
      parts.add(
          comparison(field, dice.percent(50) ? Criterion.Relation.IS : Criterion.Relation.IN));
      if (field.isList() && dice.percent(25)) {
        parts.add(comparison(field, Criterion.Relation.IS)); // another element may meet this one
      }
    }
    FieldSpec next = index.fields.get(Math.min(fixed.size(), index.fields.size() - 1));
    if (dice.percent(30)) {
      parts.add(comparison(next));
    }
    return new Search(
        index.type,
        "",
        List.of(),
        dice.shuffled(parts).stream().reduce(Criterion.Both::new).orElseThrow(),
        next.isList() || dice.percent(40)
            ? List.of()
            : List.of(new Search.Order(next, dice.percent(50))),
        0,
        Search.NO_LIMIT);
  }

  private boolean isDeclared(Declaration declaration) {
    return declaration.role == Declaration.Role.EXPIRY
        ? dice.percent(climate.expiring())
        : dice.percent(climate.declaring())
            && declaration.isOfAChangedClass() == dice.percent(climate.changedFields());
  }

  /** Has one user give up some of its unique values, and another take some of them. */
  private List<Write> handOver(State state) {
    Item old = dice.among(List.copyOf(state.ofType("user").values())).item();
    return Stream.of(old.id(), id())
        .<Write>map(
            id ->
                new Write.Put(
                    "user/" + id,
                    new Item(
                        id,
                        dice.percent(50) ? old.email() : email(),
                        old.group(),
                        dice.percent(50) ? old.amount() : (Long) amount(),
                        old.tags(),
                        old.sizes(),
                        old.endsAt(),
                        List.of(),
                        "",
                        dice.percent(50) ? old.details() : details()),
                    null))
        .toList();
  }

  private Write blindWrite(String key, State state) {
    return dice.percent(15)
        ? new Write.CreateIfAbsent(key, item(key, state))
        : new Write.Put(key, item(key, state), null);
  }

  private Write write(State state) {
    String key = key();
    if (state.find(key).isPresent() && dice.percent(climate.changedFields() / 3)) {
      return dice.percent(50)
          ? new Write.Add(key, counter(), dice.below(5) - 1)
          : new Write.Require(key, comparison());
    }
    long version = dice.percent(90) ? state.versionOf(key) : dice.below(5);
    return switch (dice.below(17)) {
      case 0 -> new Write.Create(key, item(key, state));
      case 1, 2 -> new Write.Put(key, item(key, state), version);
      case 3, 4 -> new Write.Delete(key, null);
      case 5 -> new Write.Delete(key, version);
      case 6 -> new Write.Check(key, version);
      case 7, 8 ->
          new Write.Add(key, counter(), dice.percent(5) ? Long.MAX_VALUE : dice.below(5) - 1);
      case 9 -> new Write.Require(key, criterion());
      case 10 -> new Write.CreateIfAbsent(key, item(key, state));
      default -> blindWrite(key, state);
    };
  }

  /**
   * Many values keep parts of the old one or take them from a neighbour, to try indexes and keys.
   */
  private Item item(String key, State state) {
    Item fresh =
        new Item(
            State.idOf(key),
            dice.percent(15) ? null : email(),
            dice.percent(15) ? null : dice.among(GROUPS),
            dice.percent(15) ? null : (Long) amount(),
            dice.several(dice.below(3), () -> dice.among(GROUPS)),
            dice.several(dice.below(4), this::size),
            end(),
            dice.several(dice.among(0, 0, 1, 1, 3), () -> target(state)).stream()
                .distinct()
                .toList(),
            "x".repeat(dice.percent(85) ? 0 : dice.among(100, 5000, 20_000)),
            details());
    Item old = state.find(key).filter(stored -> dice.percent(50)).map(Stored::item).orElse(fresh);
    Item neighbour = state.find(State.typeOf(key) + "/" + id()).map(Stored::item).orElse(fresh);
    Supplier<Item> either = () -> dice.percent(15) ? neighbour : dice.percent(65) ? old : fresh;
    return new Item(
        fresh.id(),
        either.get().email(),
        either.get().group(),
        either.get().amount(),
        either.get().tags(),
        either.get().sizes(),
        either.get().endsAt(),
        either.get().refs(),
        either.get().padding(),
        either.get().details());
  }

  /** A text and a number, each under its present name, its former name, both or neither. */
  private Map<String, Object> details() {
    if (climate.changedFields() == 0 || dice.percent(8)) {
      return null;
    }
    Map<String, Object> details = new HashMap<>();
    for (String name : List.of("label", "title", "score", "points")) {
      boolean isText = name.equals("label") || name.equals("title");
      if (dice.percent(50)) {
        details.put(name, member(isText ? () -> dice.among(GROUPS) : this::amount));
      }
    }
    if (climate.expiring() > 0 && dice.percent(30)) {
      details.put("until", end());
    }
    return details;
  }

  /** Returns a time that has just passed or soon will, now and then in a list, or null. */
  private Object end() {
    if (climate.expiring() == 0 || dice.percent(60)) {
      return null;
    }
    String time = clock.instant().plusMillis(dice.among(-5000, 0, 1, 5000, 10_000_000)).toString();
    return dice.percent(15) ? List.of(time) : time;
  }

  private Object member(Supplier<Object> ofItsKind) {
    return switch (dice.below(16)) {
      case 0, 1, 2 -> null;
      case 3 -> dice.among(List.of(true, "1", 1L, Map.of()));
      // A list comes back with Integers in it, so only text is listed.
      case 4 -> dice.several(dice.below(3), () -> dice.among(GROUPS));
      default -> ofItsKind.get();
    };
  }

  private FieldSpec orChanged(FieldSpec field) {
    return dice.percent(climate.changedFields()) ? dice.among(FieldSpec.OF_A_CHANGED_CLASS) : field;
  }

  private FieldSpec counter() {
    FieldSpec field = orChanged(FieldSpec.AMOUNT);
    return field.isNumber() ? field : counter();
  }

  private String target(State state) {
    List<String> teams = List.copyOf(state.ofType("team").keySet());
    return teams.isEmpty() || dice.percent(30) ? key() : dice.among(teams);
  }

  /** Some are too long for an index entry, and differ only at their ends. */
  private String email() {
    int number = dice.below(3 * climate.ids());
    return "m".repeat(number % 7 == 5 ? 300 : number % 11 == 4 ? 2500 : 1) + number;
  }

  private long amount() {
    return dice.below(climate.ids() + 3) - 2L;
  }

  private long size() {
    return 10L * dice.below(4);
  }

  private Object valueOf(FieldSpec field) {
    if (field.isNumber()) {
      return field.isList() ? size() : amount();
    }
    return field.equals(FieldSpec.EMAIL) ? email() : dice.among(GROUPS);
  }

  private Criterion criterion() {
    return switch (dice.below(10)) {
      case 0, 1 -> new Criterion.Both(comparison(), criterion());
      case 2 -> new Criterion.Either(comparison(), criterion());
      case 3 -> new Criterion.Not(criterion());
      default -> comparison();
    };
  }

  private Criterion comparison() {
    return comparison(orChanged(dice.among(FIELDS)));
  }

  private Criterion comparison(FieldSpec field) {
    Criterion.Relation relation = dice.among(List.of(Criterion.Relation.values()));
    boolean isRefused =
        relation == Criterion.Relation.CONTAINS
            ? field.isNumber() || field.isList()
            : relation == Criterion.Relation.STARTS_WITH && field.isNumber();
    return comparison(field, isRefused ? Criterion.Relation.IS : relation);
  }

  private Criterion comparison(FieldSpec field, Criterion.Relation relation) {
    return new Criterion.Compare(
        field,
        relation,
        relation == Criterion.Relation.CONTAINS
            ? List.of(dice.among(PARTS_OF_TEXTS))
            : dice.several(
                relation == Criterion.Relation.IN ? dice.below(5) : 1, () -> valueOf(field)));
  }
}
