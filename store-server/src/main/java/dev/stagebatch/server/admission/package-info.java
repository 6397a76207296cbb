/** Bounds on the memory and the threads that requests take. */
@NullMarked
package dev.stagebatch.server.admission;

import org.jspecify.annotations.NullMarked;
