package dev.stagebatch.spring.data;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.spring.StagebatchAutoConfiguration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/** This tests sdk-spring, but stands here because this module compiles Kotlin. */
@ExtendWith(OutputCaptureExtension.class)
class SuspendingMethodTest extends RepositoryFixture {
  @Test
  void aTransactionalSuspendFunctionIsNamedAtTheStart(CapturedOutput log) {
    new ApplicationContextRunner()
        .withConfiguration(AutoConfigurations.of(StagebatchAutoConfiguration.class))
        .withPropertyValues("stagebatch.url=" + store.url())
        .withBean(SuspendingService.class)
        .run(context -> assertThat(context).hasNotFailed());

    assertThat(log)
        .contains(
            "does not cover the writes of " + SuspendingService.class.getName() + ".transfer");
  }

  @Test
  void theManualsBlockOnTheIoDispatcherIsOneBatch() {
    Note note = new Note(0, 0, false);

    assertThat(
            new NoteService(client, repository(SaveTest.Notes.class)).saveBothBlocking(note, note))
        .hasSize(2);
    assertThat(store.batches()).hasSize(1);
  }
}
