package dev.stagebatch.benchmarks;

/** The calls that a service makes most often. The reads come first. */
enum EverydayCall {
  FIND("find by id"),
  LOOKUP("lookup by email"),
  PAGE("page of 20 in index order"),
  REPLACE("replace one"),
  INSERT("insert one"),
  TRANSFER("transfer: read two, write two"),
  INSERT_TEN("insert ten");

  final String title;

  EverydayCall(String title) {
    this.title = title;
  }
}
