/** Transactions that span a Stagebatch store and a JDBC database. */
module dev.stagebatch.jdbc {
  requires transitive dev.stagebatch;
  requires transitive java.sql;
  requires org.slf4j;

  exports dev.stagebatch.jdbc;
}
