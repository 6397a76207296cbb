/** The Stagebatch client over HTTP. Requiring this module gives you the whole client API. */
module dev.stagebatch.http {
  requires transitive dev.stagebatch;
  requires transitive okhttp3;
  requires org.slf4j;

  exports dev.stagebatch.http;
}
