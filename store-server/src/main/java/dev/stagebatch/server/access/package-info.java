/** Who may talk to the server: bearer tokens and host names. */
@NullMarked
package dev.stagebatch.server.access;

import org.jspecify.annotations.NullMarked;
