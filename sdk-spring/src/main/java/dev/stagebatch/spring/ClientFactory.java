package dev.stagebatch.spring;

import dev.stagebatch.MyClient;

/** Creates the client for the transaction manager, of either a server or an embedded store. */
interface ClientFactory {
  MyClient create();
}
