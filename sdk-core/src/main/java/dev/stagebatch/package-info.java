/** The Stagebatch API. Start at {@link dev.stagebatch.MyClient}. */
@NullMarked
package dev.stagebatch;

import org.jspecify.annotations.NullMarked;
