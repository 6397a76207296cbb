/** Why a database is opened, and the migrations that this allows. */
@NullMarked
package dev.stagebatch.server.schema;

import org.jspecify.annotations.NullMarked;
