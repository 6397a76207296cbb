package dev.stagebatch.jdbc;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.BatchStateException;
import dev.stagebatch.MyClient;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.StoreException;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.common.Limits;
import java.sql.SQLException;
import javax.sql.XADataSource;
import org.jspecify.annotations.Nullable;

/**
 * Makes a transaction block and a JDBC transaction atomic. The database's side is prepared as an XA
 * branch, and the outcome of the block's batch then decides it. It is thread-safe, and pools its
 * connections: make one and share it. Call {@link #recover()} at start-up, and from time to time.
 */
public final class JointTransactions implements AutoCloseable {
  private final StoreClient client;
  private final XaSessionPool pool;
  private final BranchResolver branches;

  private JointTransactions(String name, StoreClient client, XADataSource database) {
    this.client = client;
    this.pool = new XaSessionPool(database);
    this.branches = new BranchResolver(name, client, pool);
  }

  /**
   * Joins a store and a database, without calling either.
   *
   * @param name marks the branches as this service's, so keep it across restarts: 1 to 32 letters,
   *     digits, {@code _}, {@code -}, {@code .} or {@code :}
   * @throws IllegalArgumentException for another name, or a client that does not come straight from
   *     {@code createClient()}
   */
  public static JointTransactions of(String name, MyClient client, XADataSource database) {
    if (!(requireNonNull(client, "client") instanceof StoreClient plain)) {
      throw new IllegalArgumentException(
          "JointTransactions sends the block's batch itself, so it needs a client straight from createClient(), and not a "
              + client.getClass().getName()
              + ".");
    }
    return new JointTransactions(
        Limits.checkBranchName(name), plain, requireNonNull(database, "database"));
  }

  /**
   * Runs the block, and applies its writes to both sides or to neither. After a conflict in the
   * store, both are rolled back and the block runs again. For a moment, one side may be visible
   * before the other. Any other {@link StoreException} than the one below means that neither side
   * was applied.
   *
   * @throws X the block's own exception; neither side was applied
   * @throws SQLException if the database fails before the batch is sent; neither side was applied
   * @throws OutcomeUnknownException if either side fails later; the branch keeps its locks until
   *     {@link #recover()} settles it. Also if someone else has ended the branch otherwise than its
   *     batch, or may have: the message then says which side was applied, and no recovery mends it
   */
  public <R extends @Nullable Object, X extends Exception> R execute(JointBlock<R, X> block)
      throws X, SQLException {
    requireNonNull(block, "block");
    XaParticipant run = new XaParticipant(client, pool, branches);
    try {
      return client.blocks().<R, Exception>run(tx -> run.attempt(block, tx), run);
    } catch (XaParticipant.NotPreparedException e) {
      throw e.reason();
    } catch (SQLException | RuntimeException e) {
      throw e;
    } catch (Exception e) {
      @SuppressWarnings("unchecked") // the block throws nothing else that is checked
      X own = (X) e;
      throw own;
    }
  }

  /**
   * Commits or rolls back each prepared branch of this name and store, as its batch has ended. A
   * batch that has not arrived is discarded first. That is safe beside running blocks: one in
   * another process may have to run again. A failure on one branch is thrown once all the others
   * have been tried.
   *
   * @return how many branches it settled
   * @throws BatchStateException naming the branches that need a person: those older than the
   *     store's retention, and those that have ended otherwise than their batch, or may have
   * @throws StoreException if the store does not answer; call this again
   * @throws SQLException if the database fails, or a branch belongs to another database role; call
   *     this again, as that role
   */
  public int recover() throws SQLException {
    return branches.recover();
  }

  /**
   * Closes the pooled connections, but not the client. Later calls throw {@link
   * IllegalStateException}.
   */
  @Override
  public void close() {
    branches.close();
    pool.close();
  }

  @Override
  public String toString() {
    return "JointTransactions[" + branches.name() + ", " + client.store() + "]";
  }
}
