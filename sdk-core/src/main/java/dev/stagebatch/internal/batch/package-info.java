/** A batch's operations, its fingerprint, and what became of it. */
@NullMarked
package dev.stagebatch.internal.batch;

import org.jspecify.annotations.NullMarked;
