/** Collects the parts of a staged batch, and promotes it when it is submitted. */
@NullMarked
package dev.stagebatch.store.staging;

import org.jspecify.annotations.NullMarked;
