/** Fields of values: how they are found, compared and encoded, alike in client and store. */
@NullMarked
package dev.stagebatch.internal.field;

import org.jspecify.annotations.NullMarked;
