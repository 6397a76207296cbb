/**
 * Collects the parts of a batch that is too large for one request (staging), and applies the batch
 * once it is submitted (promotion). Start with {@link StagingOperations}, then read {@link
 * StagedBatchPromotion}.
 */
@NullMarked
package dev.stagebatch.store.staging;

import org.jspecify.annotations.NullMarked;
