package dev.stagebatch.spring.data;

class RecordQueriesTest extends DerivedQueryContract<People.PersonRecord> {
  RecordQueriesTest() {
    super(People.PersonRecord.class, People.Records.class);
  }
}
