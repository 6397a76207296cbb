/** The binary forms of staged parts and batch records. They are stored data, so tests pin them. */
@NullMarked
package dev.stagebatch.store.format;

import org.jspecify.annotations.NullMarked;
