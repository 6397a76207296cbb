/** Access control by bearer token and host name. Start with {@code TokenAuthenticator}. */
@NullMarked
package dev.stagebatch.server.access;

import org.jspecify.annotations.NullMarked;
