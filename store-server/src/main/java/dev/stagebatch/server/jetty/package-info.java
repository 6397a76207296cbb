/** The route table on Jetty. */
@NullMarked
package dev.stagebatch.server.jetty;

import org.jspecify.annotations.NullMarked;
