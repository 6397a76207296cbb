/**
 * Binds a field to the Java class of a resource type. Binding encodes constants as the mapper does,
 * rejects a field that the class cannot have, and warns if the store would interpret the field
 * differently from the class. Start with {@link FieldBinder}.
 */
@NullMarked
package dev.stagebatch.internal.binding;

import org.jspecify.annotations.NullMarked;
