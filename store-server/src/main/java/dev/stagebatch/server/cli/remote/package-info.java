/** How the commands reach a running store, and find the resources that they work on. */
@NullMarked
package dev.stagebatch.server.cli.remote;

import org.jspecify.annotations.NullMarked;
