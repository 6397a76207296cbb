/**
 * Utilities for all other packages: limits, tuning thresholds, deadlines, digests, and safe text
 * for messages. Start with {@link Limits} and {@link Threshold}.
 */
@NullMarked
package dev.stagebatch.internal.common;

import org.jspecify.annotations.NullMarked;
