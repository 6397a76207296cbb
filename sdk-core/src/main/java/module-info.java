/** The Stagebatch API. The internal packages are for the other Stagebatch modules alone. */
@SuppressWarnings("module") // Those modules are built after this one.
module dev.stagebatch {
  requires transitive com.fasterxml.jackson.databind;
  requires transitive org.jspecify;
  requires com.fasterxml.jackson.datatype.jdk8;
  requires com.fasterxml.jackson.datatype.jsr310;
  requires org.slf4j;

  exports dev.stagebatch;
  exports dev.stagebatch.internal.batch to
      dev.stagebatch.embedded,
      dev.stagebatch.http,
      dev.stagebatch.jdbc,
      dev.stagebatch.server,
      dev.stagebatch.spring,
      dev.stagebatch.spring.data,
      dev.stagebatch.store,
      dev.stagebatch.testkit;
  exports dev.stagebatch.internal.client to
      dev.stagebatch.embedded,
      dev.stagebatch.http,
      dev.stagebatch.jdbc,
      dev.stagebatch.server,
      dev.stagebatch.spring,
      dev.stagebatch.testkit;
  exports dev.stagebatch.internal.common to
      dev.stagebatch.database,
      dev.stagebatch.embedded,
      dev.stagebatch.http,
      dev.stagebatch.jdbc,
      dev.stagebatch.server,
      dev.stagebatch.spring,
      dev.stagebatch.spring.data,
      dev.stagebatch.store,
      dev.stagebatch.testkit;
  exports dev.stagebatch.internal.feed to
      dev.stagebatch.embedded,
      dev.stagebatch.http,
      dev.stagebatch.server,
      dev.stagebatch.store,
      dev.stagebatch.testkit;
  exports dev.stagebatch.internal.field to
      dev.stagebatch.server,
      dev.stagebatch.store;
  exports dev.stagebatch.internal.json to
      dev.stagebatch.database,
      dev.stagebatch.http,
      dev.stagebatch.server,
      dev.stagebatch.store;
  exports dev.stagebatch.internal.protocol to
      dev.stagebatch.database,
      dev.stagebatch.embedded,
      dev.stagebatch.http,
      dev.stagebatch.jdbc,
      dev.stagebatch.server,
      dev.stagebatch.spring,
      dev.stagebatch.store,
      dev.stagebatch.testkit;
  exports dev.stagebatch.internal.query to
      dev.stagebatch.embedded,
      dev.stagebatch.http,
      dev.stagebatch.jdbc,
      dev.stagebatch.server,
      dev.stagebatch.spring,
      dev.stagebatch.spring.data,
      dev.stagebatch.store,
      dev.stagebatch.testkit;
  exports dev.stagebatch.internal.resource to
      dev.stagebatch.database,
      dev.stagebatch.http,
      dev.stagebatch.server,
      dev.stagebatch.store;
  exports dev.stagebatch.internal.totals to
      dev.stagebatch.store;
  exports dev.stagebatch.internal.transaction to
      dev.stagebatch.jdbc,
      dev.stagebatch.spring;
}
