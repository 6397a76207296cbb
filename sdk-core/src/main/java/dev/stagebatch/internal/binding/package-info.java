/**
 * Binds a field to a type's class: spells its constants as the mapper does, refuses a field that
 * the class cannot have, and warns where the store would see it otherwise than the class does.
 */
@NullMarked
package dev.stagebatch.internal.binding;

import org.jspecify.annotations.NullMarked;
