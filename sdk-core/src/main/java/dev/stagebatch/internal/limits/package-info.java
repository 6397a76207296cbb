/** The bounds that client and server both hold to: on sizes, names and time. */
@NullMarked
package dev.stagebatch.internal.limits;

import org.jspecify.annotations.NullMarked;
