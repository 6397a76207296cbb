/** Transactions that span a store and a JDBC database. Start with {@code JointTransactions}. */
@NullMarked
package dev.stagebatch.jdbc;

import org.jspecify.annotations.NullMarked;
