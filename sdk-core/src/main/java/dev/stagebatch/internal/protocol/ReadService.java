package dev.stagebatch.internal.protocol;

import dev.stagebatch.internal.query.QueryExplanation;
import dev.stagebatch.internal.query.QueryRequest;
import dev.stagebatch.internal.query.ReadByKeysRequest;
import dev.stagebatch.internal.query.ReadResponse;

/** The calls of a {@link Store} that read resources. Each reply comes from one snapshot. */
public interface ReadService {
  /** Reads resources by key. */
  ReadResponse read(ReadByKeysRequest request);

  /** Reads one page of a query's results, or counts them. */
  ReadResponse query(QueryRequest query);

  /** Runs a query through all of its pages, and reports the work instead of the results. */
  QueryExplanation explain(QueryRequest query);
}
