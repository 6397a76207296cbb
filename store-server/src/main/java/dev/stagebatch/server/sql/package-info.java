/**
 * Storage on SQLite and PostgreSQL. They share their statements, and differ in how a set of rows is
 * sent. Not public API.
 */
@NullMarked
package dev.stagebatch.server.sql;

import org.jspecify.annotations.NullMarked;
