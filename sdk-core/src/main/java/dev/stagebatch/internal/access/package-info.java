/** What the client needs of the public classes, and their users do not. */
@NullMarked
package dev.stagebatch.internal.access;

import org.jspecify.annotations.NullMarked;
