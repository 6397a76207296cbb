package dev.stagebatch.spring.data;

class BeanQueriesTest extends DerivedQueryContract<People.PersonBean> {
  BeanQueriesTest() {
    super(People.PersonBean.class, People.Beans.class);
  }
}
