/** Turns the plain records of CSV and JSON files into operations. */
@NullMarked
package dev.stagebatch.server.cli.records;

import org.jspecify.annotations.NullMarked;
