/** A batch's operations, fingerprint and status, with their JSON. Start with {@code Batch}. */
@NullMarked
package dev.stagebatch.internal.batch;

import org.jspecify.annotations.NullMarked;
