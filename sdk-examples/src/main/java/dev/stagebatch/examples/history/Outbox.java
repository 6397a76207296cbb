package dev.stagebatch.examples.history;

import dev.stagebatch.Follower;
import dev.stagebatch.MyClient;
import dev.stagebatch.ResourceType;
import java.io.IOException;
import java.time.Duration;

/** Sends mail at least once. Store each mail in the same batch as the change that it reports. */
public final class Outbox {
  public record Mail(String id, String to, String text) {}

  public interface Mailer {
    void send(Mail mail) throws IOException;
  }

  public static final ResourceType<Mail> MAIL = ResourceType.of("mail", Mail.class, Mail::id);

  private Outbox() {}

  // snippet: outbox
  /** If the mailer throws, the next call tries that commit again. */
  public static int send(MyClient client, Mailer mailer, Duration wait) throws IOException {
    Follower follower = client.history().follower("outbox");
    return follower.poll(
        wait,
        (commit, tx) -> {
          for (Mail mail : commit.changes(MAIL).flatMap(each -> each.after().stream()).toList()) {
            mailer.send(mail); // its id lets the receiver drop a repeat
            tx.delete(MAIL, mail.id());
          }
        });
  }
  // end snippet
}
