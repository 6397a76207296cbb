/** Examples for "Changing a class", from {@code Adding} on. Nested classes are service versions. */
@NullMarked
package dev.stagebatch.examples.changes;

import org.jspecify.annotations.NullMarked;
