package dev.stagebatch.store.verify;

import static dev.stagebatch.store.verify.SampleStore.EMAIL;
import static dev.stagebatch.store.verify.SampleStore.NAME;
import static dev.stagebatch.store.verify.SampleStore.TAGS;
import static dev.stagebatch.store.verify.SampleStore.TEAM;
import static dev.stagebatch.store.verify.SampleStore.USER;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.Commit;
import dev.stagebatch.Field;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.json.CompactJson;
import dev.stagebatch.internal.query.IndexStatus;
import dev.stagebatch.internal.resource.ResourceContent;
import dev.stagebatch.store.history.RowAndHistoryWriter;
import dev.stagebatch.store.index.Index;
import dev.stagebatch.store.index.IndexCatalog;
import dev.stagebatch.store.index.IndexEntries;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.layout.IdOrderedListing;
import dev.stagebatch.store.layout.ReferenceLink;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.layout.RowWriter;
import dev.stagebatch.store.layout.StoreCounters;
import dev.stagebatch.store.scheduler.Scheduler;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.KeyValue;
import dev.stagebatch.store.verify.SampleStore.User;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Damage is planted in a {@link SampleStore}, whose comment lists the versions named here. */
@ParameterizedClass(name = "tiny buffers: {0}")
@ValueSource(booleans = {false, true})
class DatabaseVerifierTest {
  private static final Thresholds SMALL_STEPS =
      Thresholds.DEFAULT
          .with(Threshold.COMMIT_PIECE_BYTES, 20)
          .with(Threshold.EXPIRY_STEP_PIECES, 1)
          .with(Threshold.INDEX_STEP_ROWS, 1);
  private static final Thresholds TINY_BUFFERS =
      SMALL_STEPS
          .with(Threshold.CHUNK_ROWS, 2)
          .with(Threshold.BUFFERED_EDIT_BYTES, 1)
          .with(Threshold.SORT_UNPACKED_BYTES, 200)
          .with(Threshold.SORT_MEMORY_BYTES, 400)
          .with(Threshold.SORT_CHUNK_ENTRIES, 2);

  @Parameter boolean hasTinyBuffers;
  private SampleStore sample;

  @BeforeEach
  void fill() {
    sample = new SampleStore(hasTinyBuffers ? TINY_BUFFERS : SMALL_STEPS);
  }

  @AfterEach
  void close() {
    sample.close();
  }

  @Test
  void aSoundStoreHasNoFindingAndARepairChangesNothing() {
    List<String> before = allEntries();

    assertThat(sample.entriesIn(Table.LARGE)).isEqualTo(2);
    assertSound();
    assertThat(sample.repair().orElseThrow().corrections()).isZero();
    assertThat(allEntries()).isEqualTo(before);
  }

  @Test
  void theProgressEndsAtTheAnnouncedTotal() {
    AtomicLong passed = new AtomicLong();

    long total =
        sample.storage.read(
            snapshot -> {
              DatabaseVerifier verifier = new DatabaseVerifier(snapshot, Thresholds.DEFAULT);
              assertThat(verifier.verify(NAME, finding -> {}, passed::incrementAndGet))
                  .isEqualTo(5);
              return verifier.countEntries();
            });

    assertThat(passed).hasValue(total);
  }

  @Test
  void anIndexIsSoundAtEachStepOfItsBuildingAndClearing() {
    ResourceType<User> indexed = USER.index(Field.of("team", String.class));
    long entries = sample.entriesIn(Table.INDEX);
    sample.apply(BatchRequest.builder().write(indexed, new User("zoe", "zoe@home", "red")));
    sample.engine.step(Scheduler.Job.BUILD_INDEXES);
    sample.apply(BatchRequest.builder().write(USER, new User("dee", "dee@home", "red")));

    assertThat(sample.store.admin().indexes()).anyMatch(index -> !index.ready());
    sample.finish(Scheduler.Job.BUILD_INDEXES, this::assertSound);
    assertThat(sample.store.admin().indexes()).hasSize(3).allMatch(IndexStatus::ready);

    sample.store.admin().dropIndexes("user(team)");
    sample.store.admin().dropIndexes("user(tags)");
    assertSound();
    sample.finish(Scheduler.Job.BUILD_INDEXES, this::assertSound);
    assertThat(sample.entriesIn(Table.INDEX)).isLessThan(entries);
  }

  @Test
  void duplicatesFromBeforeAKeyWasDeclaredAreNoFinding() {
    ResourceType<User> keyed = USER.unique(Field.of("team", String.class));

    sample.apply(
        BatchRequest.builder().write(keyed, new User("eve", "eve@home", null, List.of(), "")));
    sample.finish(Scheduler.Job.BUILD_INDEXES, this::assertSound);

    assertThat(duplicates()).containsExactly(List.of("ada", "dee"));
  }

  @Test
  void theHistoryIsSoundAtEachStepOfItsExpiry() {
    for (String team : List.of("red", "blue")) {
      sample.apply(
          BatchRequest.builder()
              .writeAll(
                  USER,
                  IntStream.range(0, 9)
                      .mapToObj(i -> new User("u" + i, i + "@" + team, team).withLargeNotes("z"))
                      .toList()));
    }
    sample.outliveHistory();
    sample.apply(BatchRequest.builder().delete(USER, "u8"));
    List<Long> oldestVersions = new ArrayList<>();

    sample.finish(
        Scheduler.Job.HOUSEKEEPING,
        () -> {
          assertSound();
          oldestVersions.add(sample.state().oldestVersion());
        });

    assertThat(oldestVersions).as("version 7 takes several steps").endsWith(7L, 7L, 7L);
  }

  @Test
  void aLargeListOfReferencesIsSound() {
    List<String> teams = IntStream.range(0, 60).mapToObj(i -> "t".repeat(80) + i).toList();
    ResourceType<String> league =
        ResourceType.of("league", String.class, id -> id)
            .referencesAll(id -> teams.stream().map(TEAM::key).toList());

    sample.apply(BatchRequest.builder().writeAll(TEAM, teams).write(league, "first"));

    assertThat(sample.entriesIn(Table.LARGE)).isEqualTo(3);
    assertSound();
  }

  @Test
  void aDroppedStoreIsSoundAndSoAreItsLaterWrites() {
    sample.store.admin().drop("drop");
    sample.finish(Scheduler.Job.PROMOTE, this::assertSound);
    assertThat(sample.export()).isEmpty();

    sample.apply(
        BatchRequest.builder().write(TEAM, "red").write(USER, new User("ada", "a", "red")));

    assertSound();
  }

  @Test
  void aMissingLinkIsAdded() {
    sample.edit(catalog -> catalog.rows().unlink(link("red", "bob")));

    assertFinds("s: link: The link to team/red from user/bob is missing.");
    assertRepairKeepsTheHistory();
    assertThatThrownBy(() -> sample.apply(BatchRequest.builder().delete(TEAM, "red")))
        .isInstanceOf(BatchRejectedException.class);
  }

  @Test
  void aSurplusLinkIsRemoved() {
    sample.edit(catalog -> catalog.rows().link(link("red", "ada")));

    assertFinds("s: link: The link to team/red from user/ada should not be there.");
    assertRepairKeepsTheHistory();
    assertThat(ids(Query.of(USER).referencing(TEAM, "red"))).containsExactly("bob");
  }

  @Test
  void aMissingIndexEntryIsAdded() {
    sample.edit(catalog -> catalog.rows().buffer().delete(emailEntry(catalog, "bob", "bob@home")));

    assertFinds("s: index: An entry of user/bob in the index user(email) is missing.");
    assertRepairKeepsTheHistory();
    assertThat(ids(Query.of(USER).where(EMAIL.is("bob@home")))).containsExactly("bob");
  }

  @Test
  void aSurplusIndexEntryIsRemoved() {
    sample.edit(
        catalog ->
            catalog.rows().buffer().put(emailEntry(catalog, "bob", "free"), RowWriter.NOTHING));

    assertFinds("s: index: An entry of user/bob in the index user(email) should not be there.");
    assertRepairKeepsTheHistory();
    sample.apply(BatchRequest.builder().write(USER, new User("eve", "free", "red")));
    assertSound();
  }

  @Test
  void allLinksAndIndexEntriesAreRebuiltAsTheyWere() {
    List<String> before = allEntries();
    Stream.of(Table.LINK, Table.INDEX, Table.REMOVAL)
        .flatMap(table -> keysIn(table.range()).stream())
        .forEach(this::delete);

    assertThat(sample.verify())
        .map(Finding::detail)
        .allMatch(detail -> detail.matches(".* user/(ada|bob|cy|dee) (in .* )?is missing\\."));
    assertRepairKeepsTheHistory();
    assertThat(allEntries()).isEqualTo(before);
    assertThat(ids(Query.of(USER).where(TAGS.is("blue")))).containsExactly("ada", "dee");
  }

  @Test
  void aDuplicateUnderAUniqueKeyIsListedAndBothResourcesStay() {
    sample.edit(catalog -> catalog.rows().buffer().delete(emailEntry(catalog, "bob", "bob@home")));
    sample.apply(BatchRequest.builder().write(USER, new User("eve", "bob@home", "red")));

    assertFinds(
        "s: index: An entry of user/bob in the index user(email) is missing.",
        "s: duplicate: user/bob and user/eve have the same value of the unique key user(email).");
    assertRepairKeepsTheHistory();
    assertThat(duplicates()).containsExactly(List.of("bob", "eve"));
  }

  @Test
  void aChangedValueIsNamedAndItsStoreIsLeftAsItIs() {
    replace(RowReader.key(NAME, USER.key("bob")), text -> text.replace("bob@home", "bob@hone"));

    assertDamaged("user/bob is unreadable, or does not match its digest.");
  }

  @Test
  void aLostResourceIsNamedAndItsValuesAreKeptUntilItIsWrittenAgain() {
    delete(RowReader.key(NAME, USER.key("ada")));

    assertFinds("s: damaged: user/ada is lost. Version 4 wrote it, and no commit has deleted it.");
    assertDamaged("user/ada is lost. Version 4 wrote it, and no commit has deleted it.");

    sample.apply(BatchRequest.builder().write(USER, new User("ada", "again", "red")));
    assertThat(repairWithTheSameExport().historyBeginsAfter()).hasValue(6);
  }

  /** This is what a writer leaves that has not seen the creation of the resource it deletes. */
  @Test
  void aDeletionThatIsListedAsACreationOnlyCutsTheHistory() {
    sample.apply(BatchRequest.builder().write(TEAM, "green"));
    sample.edit(
        catalog -> {
          RowAndHistoryWriter commit = new RowAndHistoryWriter(catalog, 7);
          commit.change(TEAM.key("green"), null, null, false);
          commit.finish(catalog.rows(), "stale", 0, null, null);
        });

    assertThat(repairWithTheSameExport().historyBeginsAfter()).hasValue(7);
  }

  @ParameterizedTest
  @ValueSource(longs = {Long.MIN_VALUE + 1, 0, 1L << 48})
  void aVersionThatTheStoreNeverHadIsDamage(long version) {
    ResourceContent red = ResourceContent.of(CompactJson.of("\"red\""), List.of());
    sample.edit(catalog -> catalog.rows().put(TEAM.key("red"), version, red, false));

    assertDamaged("team/red has version " + version + ", which the store never had.");
  }

  @Test
  void aTruncatedRowIsNamed() {
    replace(RowReader.key(NAME, USER.key("bob")), text -> text.substring(0, 12));

    assertDamaged("user/bob is unreadable, or does not match its digest.");
  }

  @Test
  void aMissingLargeValueIsNamed() {
    delete(largeValueOfAda(4));

    assertDamaged("user/ada is unreadable, or does not match its digest.");
  }

  @Test
  void anUnreadableKeyIsNamed() {
    put(Table.RESOURCE.key(NAME).tag('u').toArray());

    assertDamaged("The key 02730075 is unreadable.");
  }

  @Test
  void anUnreadableListOfIndexesIsNamed() {
    replace(IndexCatalog.key(NAME, "user"), text -> text.replace("fields", "fi\"lds"));

    assertDamaged("Its version or its list of indexes is unreadable.");
  }

  @Test
  void aDanglingReferenceIsNamedAndNoResourceIsInventedForIt() {
    sample.edit(catalog -> catalog.rows().unlink(link("red", "bob")));
    sample.apply(BatchRequest.builder().delete(TEAM, "red"));
    String dangling = "s: dangling reference: user/bob refers to team/red, which does not exist.";
    String export = sample.export();

    assertFinds(dangling, "s: link: The link to team/red from user/bob is missing.");
    sample.repair();
    assertFinds(dangling);
    assertThat(sample.export()).isEqualTo(export);

    sample.apply(BatchRequest.builder().write(TEAM, "red"));
    assertSound();
  }

  @Test
  void aMissingPastRowCutsTheHistory() {
    delete(pastRow("ada", 2));

    assertFinds(
        "s: history: It is broken at version 2. The commit and the past rows disagree on whether user/ada existed.");
    assertRepairCutsTheHistoryAt(2);
  }

  /** This is what a writer leaves that has read a stale row. */
  @Test
  void aPastRowThatSkipsAVersionCutsTheHistory() {
    byte[] first = sample.storage.get(List.of(pastRow("ada", 2))).get(0);
    sample.edit(catalog -> catalog.rows().buffer().put(pastRow("ada", 4), first));

    assertFinds(
        "s: history: It is broken at version 4. Version 2 wrote user/ada, but the next row of it has version 1.",
        "s: history: It is broken at version 4. The commit hides that user/ada lost a reference.",
        "s: history: The note on a removed entry of user/ada in the index user(email) has a wrong version.",
        "s: history: The note on a removed entry of user/ada in the index user(tags) has a wrong version.",
        "s: leftover: A large part of user/ada at version 2 should not be there.");
    assertRepairCutsTheHistoryAt(4);
  }

  @Test
  void aMissingCommitCutsTheHistory() {
    delete(Table.COMMIT.key(NAME).number(3).toArray());

    assertFinds(
        "s: history: It is broken at version 3. user/cy has a past row that no commit lists.");
    assertRepairCutsTheHistoryAt(3);
  }

  @Test
  void aDamagedEarlierValueCutsTheHistory() {
    delete(largeValueOfAda(2));

    assertFinds("s: history: It is broken at version 4. The earlier value of user/ada is damaged.");
    assertRepairCutsTheHistoryAt(4);
  }

  @Test
  void aResourceThatNoCommitListsCutsTheHistory() {
    ResourceContent green = ResourceContent.of(CompactJson.of("\"green\""), List.of());
    sample.edit(catalog -> catalog.rows().put(TEAM.key("green"), 5, green, true));

    assertFinds("s: history: It is broken at version 5. No commit lists version 5 of team/green.");
    assertRepairCutsTheHistoryAt(5);
  }

  @Test
  void aStoreThatHasLostItsVersionGoesOnAfterItsLatestCommit() {
    delete(StoreCounters.key(NAME));

    assertThat(sample.verify()).anyMatch(finding -> finding.detail().contains("lies outside"));
    assertRepairCutsTheHistoryAt(5);
  }

  @Test
  void aMissingNoteOnADeletionIsAdded() {
    delete(IdOrderedListing.tombstoneKey(NAME, null, USER.key("cy")));

    assertFinds("s: history: The note on the deletion of user/cy is missing.");
    assertRepairKeepsTheHistory();
    assertThat(sample.client.history().at(2).query(Query.of(USER)).map(User::id)).contains("cy");
  }

  @Test
  void aLeftoverIsRemoved() {
    put(largeValueOfAda(3));

    assertFinds("s: leftover: A large part of user/ada at version 3 should not be there.");
    assertRepairKeepsTheHistory();
    assertThat(sample.entriesIn(Table.LARGE)).isEqualTo(2);
  }

  private void assertSound() {
    assertThat(sample.verify()).isEmpty();
  }

  private void assertFinds(String... findings) {
    assertThat(sample.verify()).map(Finding::toString).containsExactlyInAnyOrder(findings);
  }

  private void assertDamaged(String detail) {
    List<String> before = allEntries();

    assertThat(sample.verify()).contains(new Finding(NAME, FindingKind.DAMAGED, detail));
    assertThat(sample.repair()).isEmpty();
    assertThat(allEntries()).isEqualTo(before);
  }

  private void assertRepairKeepsTheHistory() {
    StoreRepair.Summary summary = repairWithTheSameExport();

    assertThat(summary.corrections()).isPositive();
    assertThat(summary.historyBeginsAfter()).isEmpty();
    assertThat(sample.client.history().at(1).count(Query.of(USER))).isEqualTo(3);
  }

  /** The commits after the break stay readable, and expire later without leaving anything. */
  private void assertRepairCutsTheHistoryAt(long version) {
    assertThat(repairWithTheSameExport().historyBeginsAfter()).hasValue(version);
    assertThatThrownBy(() -> sample.client.history().after(version - 1).toList())
        .hasMessageContaining("the history begins after version " + version);

    sample.apply(BatchRequest.builder().delete(USER, "bob"));
    assertThat(sample.client.history().after(version).map(Commit::version))
        .hasSize((int) (6 - version))
        .endsWith(6L);

    sample.outliveHistory();
    sample.finish(Scheduler.Job.HOUSEKEEPING, this::assertSound);
    assertThat(sample.state().oldestVersion()).isEqualTo(6);
  }

  private StoreRepair.Summary repairWithTheSameExport() {
    String export = sample.export();
    StoreRepair.Summary summary = sample.repair().orElseThrow();
    assertSound();
    assertThat(sample.export()).isEqualTo(export);
    return summary;
  }

  private Stream<String> ids(Query<User> query) {
    return sample.client.query(query).map(User::id);
  }

  private Stream<List<String>> duplicates() {
    return sample.store.admin().indexes().stream().flatMap(index -> index.duplicates().stream());
  }

  private List<String> allEntries() {
    return sample.storage.read(
        snapshot ->
            snapshot.first(
                KeyRange.ALL,
                Integer.MAX_VALUE,
                entry -> Arrays.toString(entry.key()) + Arrays.hashCode(entry.value())));
  }

  private List<byte[]> keysIn(KeyRange span) {
    return sample.storage.read(snapshot -> snapshot.first(span, Integer.MAX_VALUE, KeyValue::key));
  }

  private void put(byte[] key) {
    sample.edit(catalog -> catalog.rows().buffer().put(key, RowWriter.NOTHING));
  }

  private void delete(byte[] key) {
    assertThat(keysIn(KeyRange.only(key))).as("the entry to delete").hasSize(1);
    sample.edit(catalog -> catalog.rows().buffer().delete(key));
  }

  /** Changes an entry's value, which it sees as one character for each byte. */
  private void replace(byte[] key, UnaryOperator<String> change) {
    String text = new String(sample.storage.get(List.of(key)).get(0), ISO_8859_1);
    sample.edit(
        catalog -> catalog.rows().buffer().put(key, change.apply(text).getBytes(ISO_8859_1)));
  }

  private static ReferenceLink link(String team, String user) {
    return new ReferenceLink(TEAM.key(team), USER.key(user));
  }

  private static byte[] emailEntry(IndexCatalog catalog, String user, String email) {
    Index index =
        catalog.of("user").stream().filter(each -> each.definition().unique()).findAny().get();
    return index.entryKey(
        NAME, IndexEntries.of(index, user, "{\"email\":\"" + email + "\"}").first());
  }

  private static byte[] pastRow(String user, long endedBy) {
    return Table.PAST.key(NAME).resource(USER.key(user)).number(endedBy).toArray();
  }

  private static byte[] largeValueOfAda(long version) {
    return Table.LARGE.key(NAME).resource(USER.key("ada")).number(version).tag(4).toArray();
  }
}
