/**
 * Records that describe resources: their keys, the content that a write stores, and the results of
 * reads. Start with {@link StoredResource}.
 */
@NullMarked
package dev.stagebatch.internal.resource;

import org.jspecify.annotations.NullMarked;
