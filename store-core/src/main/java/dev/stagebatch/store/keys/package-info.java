/** The tables that share a storage's one map, how their keys are spelt, and walks over them. */
@NullMarked
package dev.stagebatch.store.keys;

import org.jspecify.annotations.NullMarked;
