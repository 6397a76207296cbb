/** Turns the plain records of CSV and JSON files into operations. */
@NullMarked
package dev.stagebatch.server.records;

import org.jspecify.annotations.NullMarked;
