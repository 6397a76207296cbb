/** The Stagebatch client over HTTP. Requiring it is enough to use the whole API. */
module dev.stagebatch.http {
  requires transitive dev.stagebatch;
  requires transitive okhttp3;
  requires org.slf4j;

  exports dev.stagebatch.http;
}
