/** Limits on the memory and threads of requests. Start with {@code AdmissionController}. */
@NullMarked
package dev.stagebatch.server.admission;

import org.jspecify.annotations.NullMarked;
