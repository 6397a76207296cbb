/** Users' text in messages, and its size in UTF-8. */
@NullMarked
package dev.stagebatch.internal.text;

import org.jspecify.annotations.NullMarked;
