/**
 * Makes Jackson lose nothing in silence: it keeps the fields that Jackson would drop, refuses reads
 * that would bend a value, and warns of a class that still cannot come back whole.
 */
@NullMarked
package dev.stagebatch.internal.codec;

import org.jspecify.annotations.NullMarked;
