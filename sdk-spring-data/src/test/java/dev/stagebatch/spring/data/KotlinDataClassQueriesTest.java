package dev.stagebatch.spring.data;

class KotlinDataClassQueriesTest extends DerivedQueryContract<PersonData> {
  KotlinDataClassQueriesTest() {
    super(PersonData.class, People.DataClasses.class);
  }
}
