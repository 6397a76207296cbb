/** Spring Data repositories. Start with {@link dev.stagebatch.spring.data.StagebatchRepository}. */
@NullMarked
package dev.stagebatch.spring.data;

import org.jspecify.annotations.NullMarked;
