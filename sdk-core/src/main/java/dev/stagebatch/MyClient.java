package dev.stagebatch;

/**
 * A client that reads and writes the resources of one store.
 *
 * <pre>{@code
 * MyClient client = MyClientProvider.at(url).createClient();
 * client.write(CUSTOMER, new Customer("c-1", "Ada"));
 * Optional<Customer> customer = client.find(CUSTOMER, "c-1");
 * }</pre>
 *
 * <p>A resource is a JSON value with an id and a {@link ResourceType}. To change several resources
 * atomically, use a {@link BatchRequest}. If your writes depend on what you read, use {@link
 * #runInTransaction}.
 *
 * <p>A client is thread-safe. Create one, share it, and close it when your application stops.
 */
public interface MyClient extends Resources, AutoCloseable {
  /** Returns an empty builder, as {@link BatchRequest#builder()} does. */
  default BatchRequest.Builder newBuilder() {
    return BatchRequest.builder();
  }

  /**
   * Applies a batch of any size completely or not at all. The client retries failed requests, and
   * the store applies the batch at most once. When this method returns, the batch is on disk.
   *
   * @throws BatchRejectedException if the batch violates one of the store's rules
   * @throws ConditionFailedException if a {@code require} or an {@code increment} fails
   * @throws BatchStateException if the batch id was used for other operations, or was discarded
   * @throws StoreUnavailableException if the store did not answer and has not applied the batch
   * @throws OutcomeUnknownException if the store did not answer and may have applied the batch
   */
  BatchExecutionResult executeBatchRequest(BatchRequest request);

  /**
   * Tests the batch without applying it: returns or throws what {@link #executeBatchRequest} would.
   * A dry run needs write access, and ignores any outcome recorded under the request's id.
   */
  BatchExecutionResult dryRun(BatchRequest request);

  /** Returns a handle for the batch with the given id, without calling the store. */
  StagedBatch staged(String batchId);

  /** Returns the entry point to the store's history, without calling the store. */
  default History history() {
    throw NotForwarded.of(this, "history");
  }

  /**
   * Returns the next number of the named sequence: 1, 2, 3 and so on, and never one twice. The call
   * is not part of any transaction around it, and never conflicts. <em>There may be gaps</em>,
   * since a number is used up even if that transaction fails or runs again, or if a reply is lost.
   *
   * @param sequence 1 to 128 ASCII letters, digits, {@code _}, {@code -}, {@code .} or {@code :},
   *     starting with a letter or digit
   */
  default long nextNumber(String sequence) {
    throw NotForwarded.of(this, "nextNumber");
  }

  /**
   * Runs the query in the store, and says which index it used, how many resources it examined and
   * how many matched. The text is for people, and its wording may change. The query never sees the
   * uncommitted writes of a transaction.
   */
  default String explain(Query<?> query) {
    throw NotForwarded.of(this, "explain");
  }

  /** Releases the client's connections. Later calls throw {@link IllegalStateException}. */
  @Override
  void close();
}
