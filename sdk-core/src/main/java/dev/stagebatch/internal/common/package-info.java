/**
 * What every other package may use: limits and thresholds, deadlines, digests, and safe text for
 * messages.
 */
@NullMarked
package dev.stagebatch.internal.common;

import org.jspecify.annotations.NullMarked;
