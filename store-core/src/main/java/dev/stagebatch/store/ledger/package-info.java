/** Records each batch id, so that a batch applies exactly once. Start with {@link BatchLedger}. */
@NullMarked
package dev.stagebatch.store.ledger;

import org.jspecify.annotations.NullMarked;
