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
 * Runs a transaction block and a JDBC transaction so that both are applied or neither is. The
 * database first prepares its work as an XA transaction, called a <em>branch</em>. The branch is
 * then committed if the store applies the block's batch, and rolled back otherwise.
 *
 * <p>This class is thread-safe and pools connections, so create one instance and share it. Call
 * {@link #recover()} at start-up, and then about once a minute.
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
   * Creates an instance for a store and a database, without contacting either.
   *
   * @param name identifies this service's branches during recovery, so keep it across restarts. It
   *     has 1 to 32 letters, digits, {@code _}, {@code -}, {@code .} or {@code :}.
   * @throws IllegalArgumentException if the name is invalid, or the client does not come directly
   *     from {@code createClient()}
   */
  public static JointTransactions of(String name, MyClient client, XADataSource database) {
    if (!(requireNonNull(client, "client") instanceof StoreClient storeClient)) {
      throw new IllegalArgumentException(
          "JointTransactions sends the block's batch itself, so it needs a client straight from createClient(), and not a "
              + client.getClass().getName()
              + ".");
    }
    return new JointTransactions(
        Limits.checkBranchName(name), storeClient, requireNonNull(database, "database"));
  }

  /**
   * Runs the block, and applies its writes to both the store and the database, or to neither. After
   * a conflict in the store, both sides are rolled back and the block runs again. Readers may
   * briefly see one side's changes before the other's. Every {@link StoreException} except {@link
   * OutcomeUnknownException} means that neither side was applied.
   *
   * @throws X if the block throws it; neither side was applied
   * @throws SQLException if the database fails before the batch is sent; neither side was applied
   * @throws OutcomeUnknownException if either side fails later. The branch then keeps its locks
   *     until {@link #recover()} ends it. Also thrown if someone else has ended the branch, so that
   *     the two sides differ or may differ. The message then says which side was applied, and you
   *     must correct the data manually.
   */
  public <R extends @Nullable Object, X extends Exception> R execute(JointBlock<R, X> block)
      throws X, SQLException {
    requireNonNull(block, "block");
    XaParticipant participant = new XaParticipant(client, pool, branches);
    try {
      return client
          .blockRunner()
          .<R, Exception>run(tx -> participant.attempt(block, tx), participant);
    } catch (XaParticipant.NotPreparedException e) {
      throw e.reason();
    } catch (SQLException | RuntimeException e) {
      throw e;
    } catch (Exception e) {
      @SuppressWarnings("unchecked") // the block throws nothing else that is checked
      X fromBlock = (X) e;
      throw fromBlock;
    }
  }

  /**
   * Ends the prepared branches that have this instance's name and store. A branch is committed if
   * its batch was applied, and rolled back otherwise. If the store has not received a branch's
   * batch, this method first makes the store discard that batch id, so the batch can never be
   * applied. Calling this while blocks run is safe, though a block in another process may have to
   * run again. If one branch fails, the others are still tried.
   *
   * @return the number of branches that this call ended
   * @throws BatchStateException if branches need manual repair, because the store no longer
   *     remembers their batches, or their outcome may differ from their batch's. The message names
   *     them.
   * @throws StoreException if the store does not answer; call this method again
   * @throws SQLException if the database fails, or a branch belongs to another database role; call
   *     this method again, as the role that owns the branch
   */
  public int recover() throws SQLException {
    return branches.recover();
  }

  /**
   * Closes the pooled connections, but not the client. A connection that a prepared branch still
   * needs stays open until that branch ends. Later calls throw {@link IllegalStateException}.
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
