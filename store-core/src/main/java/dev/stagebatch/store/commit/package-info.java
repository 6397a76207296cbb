/** Takes turns at a store's lock, and writes the batches that wait as one group. */
@NullMarked
package dev.stagebatch.store.commit;

import org.jspecify.annotations.NullMarked;
