/** A database's files, read without its library: locks, directories, and damage in logs. */
@NullMarked
package dev.stagebatch.server.disk;

import org.jspecify.annotations.NullMarked;
