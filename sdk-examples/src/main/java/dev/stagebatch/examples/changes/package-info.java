/** The steps of the guide "Changing a class". Each nested class is one version of a service. */
@NullMarked
package dev.stagebatch.examples.changes;

import org.jspecify.annotations.NullMarked;
