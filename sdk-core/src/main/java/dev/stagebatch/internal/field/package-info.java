/**
 * Finds, compares and encodes fields, for both client and store. Start with {@link
 * FieldDefinition}.
 */
@NullMarked
package dev.stagebatch.internal.field;

import org.jspecify.annotations.NullMarked;
