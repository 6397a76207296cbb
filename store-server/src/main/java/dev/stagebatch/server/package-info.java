/** The store server, to embed in a program or a test. Its subpackages are internal. */
@NullMarked
package dev.stagebatch.server;

import org.jspecify.annotations.NullMarked;
