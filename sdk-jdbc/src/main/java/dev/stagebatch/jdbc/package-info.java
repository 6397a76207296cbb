/** Transactions that span the store and a service's own database. */
@NullMarked
package dev.stagebatch.jdbc;

import org.jspecify.annotations.NullMarked;
