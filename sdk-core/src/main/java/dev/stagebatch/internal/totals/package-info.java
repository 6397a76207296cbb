/** Sums and groups the results of a query, in the same way on the server and in the client. */
@NullMarked
package dev.stagebatch.internal.totals;

import org.jspecify.annotations.NullMarked;
